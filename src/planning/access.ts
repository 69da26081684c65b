import type { Container } from '../container/container.js';
import { type Store, storeOf } from '../ownership/store.js';
import type { ContainerState } from './container-state.js';

export function stateOf(container: Container): ContainerState {
  return stateIn(storeOf(container));
}

export function stateIn(store: Store): ContainerState {
  return store.state as ContainerState;
}
