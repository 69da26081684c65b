import type { Concrete } from '../container/types.js';
import type { Class, Key, Name, Resolved } from '../keys.js';
import type { EventType } from '../support/listeners.js';
import type { Application } from './application.js';

/**
 * A key and what it is bound to, checked as `bind` checks them. If the concrete is a string key, name it as `N`.
 *
 * @example
 * override singletons = [[Mailer, SmtpMailer] satisfies Pair<typeof Mailer>];
 */
export type Pair<K extends Key, N extends Name = never> = readonly [key: K, concrete: Concrete<Resolved<K>, N>];

/**
 * One part of an application: what it binds, how it starts and how it stops.
 *
 * @example
 * class MailProvider extends ServiceProvider {
 *   override singletons = [[Mailer, SmtpMailer]];
 * }
 */
export abstract class ServiceProvider {
  /** Transient bindings: each a class, or a `[key, concrete]` pair. {@link Pair} checks one. */
  declare bindings?: readonly (Class | readonly unknown[])[];
  /** Singletons: each a class, or a `[key, concrete]` pair. {@link Pair} checks one. */
  declare singletons?: readonly (Class | readonly unknown[])[];

  constructor(readonly app: Application) {}

  /** @internal */
  static get keelsonClass(): string {
    return 'ServiceProvider';
  }

  /** Binds things. It is synchronous, and resolves nothing: other providers may not have registered yet. */
  register?(): void;

  /** Starts things, once all providers have registered. Put `@injectable()` on it to have its parameters injected. */
  boot?(...injected: never[]): unknown;

  /** Stops what `boot` started. */
  shutdown?(): unknown;

  /** The keys and tags that it binds. Listing any defers the provider until one of them is needed. */
  provides?(): readonly Key[];

  /** The events that load a deferred provider. */
  when?(): readonly EventType[];
}

/** A class of provider. */
export type ProviderClass<Provider extends ServiceProvider = ServiceProvider> = new (app: Application) => Provider;
