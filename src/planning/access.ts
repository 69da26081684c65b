import type { Container } from '../container/container.js';
import { type Store, storeOf } from '../ownership/store.js';
import type { Registrations } from './registrations.js';

export function registrationsOf(container: Container): Registrations {
  return registrationsIn(storeOf(container));
}

export function registrationsIn(store: Store): Registrations {
  return store.registered as Registrations;
}
