import type { Class, Key } from '../keys.js';
import type { Log } from '../log.js';
import type { Binding } from '../registry/binding.js';

/** What a root container and all its scopes have in common. */
export interface Settings {
  readonly strict: boolean;
  readonly environment: string;
  readonly compile: boolean | 'eager';
  readonly log: Log | undefined;
  /** The key that gives the resolving container. */
  readonly self: Class;
  /** The bindings that classes have without being bound. */
  implied: WeakMap<object, Binding>;
  /** Whether the root is an application whose `terminate()` has been called. */
  isTerminating?: boolean;
  /** The class that an application makes an alias of `'config'`. */
  configClass?: Key;
}
