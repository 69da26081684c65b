import type { Class, Key } from '../keys.js';
import type { EventType } from '../support/dispatcher.js';
import type { Application } from './application.js';

/**
 * One part of an application: what it binds, how it starts and how it stops.
 *
 * @example
 * class MailProvider extends ServiceProvider {
 *   override singletons = [[Mailer, SmtpMailer]];
 * }
 */
export abstract class ServiceProvider {
  /** Transient bindings: each a class, or a `[key, concrete]` pair. */
  declare bindings?: readonly (Class | readonly unknown[])[];
  /** Singletons: each a class, or a `[key, concrete]` pair. */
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
