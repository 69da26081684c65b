import { Container } from '../container/container.js';
import { checkContainer, currentContainer } from '../container/current.js';
import { withValue } from '../container/extension.js';
import { ownContainer } from '../container/global.js';
import { check, errorOf, throwWrongThis } from '../errors.js';
import { type Callable, type Class, type Key, type Token, isKey, isObject, kindOf } from '../keys.js';
import { isHandlerClass, isKnownClass } from '../metadata/classes.js';
import { noMethod } from '../planning/faults.js';
import { isPromise, promiseIfThenable } from '../probes.js';
import { type EventType, Listeners, hears } from './listeners.js';

export type { EventType };

/** A function, a class or token whose `handle` method is called, or a key and the name of its method. */
export type Listener<F extends Callable = Callable> =
  F | Class<{ handle: F }> | Token<{ handle: F }> | readonly [Key | object, string | symbol];

/** Adds several listeners at once. */
export interface Subscriber {
  subscribe(events: Dispatcher): unknown;
}

/** Nothing else is expected where an event's class is, so any function that has instances will do. */
function isEventClass(type: unknown): boolean {
  return typeof type === 'function' && isKnownClass(type) !== false;
}

export function checkEventType(caller: string, type: unknown): void {
  check(typeof type === 'string' || isEventClass(type), caller, 'an event class or name', type);
}

/**
 * Sends events to listeners, one at a time, in the order in which they were added.
 *
 * @example
 * events.listen(OrderPlaced, SendReceipt);
 * await events.dispatch(new OrderPlaced(id));
 */
export class Dispatcher {
  readonly #container: Container | undefined;
  readonly #listeners = new Listeners();
  /** These run before the others are looked up, so they may add to them. Each is given the container. */
  readonly #early = new Listeners();

  /** Listeners that are keys are resolved from `container.current()`, or with no container from `app()`. */
  constructor(container?: Container) {
    if (container !== undefined) checkContainer('new Dispatcher', container);
    this.#container = container;
  }

  /** @internal */
  static get keelsonClass(): string {
    return 'Dispatcher';
  }

  /** @internal */
  static get inject(): unknown[] {
    return [Container];
  }

  /**
   * Adds a listener, and returns a function that removes it. A listener gets the event object, or the payload of a
   * named event. One for a wildcard gets the name first. Returning `false` stops the rest.
   */
  listen<E>(type: Class<E> | readonly Class<E>[], listener: Listener<(event: E) => unknown>): () => void;
  listen(
    type: string | readonly string[],
    listener: Listener<{ hear(...payload: unknown[]): unknown }['hear']>,
  ): () => void;
  listen(type: readonly EventType[], listener: Listener<(...payload: unknown[]) => unknown>): () => void;
  listen(type: EventType | readonly EventType[], listener: unknown): () => void {
    const isPair = Array.isArray(listener) && (isObject(listener[0]) || isKey(listener[0])) && isKey(listener[1]);
    check(
      isPair || typeof listener === 'function' || kindOf(listener) === 'token',
      'listen',
      "a function, a class, a token or [key, 'method']",
      listener,
    );
    const types = [type].flat();
    for (const each of types) checkEventType('listen', each);
    return Dispatcher.#own(this).#listeners.add(types, listener);
  }

  /** Whether a listener would hear this name, this event object, or an instance of this class. Wildcards count. */
  hasListeners(event: EventType | object): boolean {
    const isEvent = typeof event === 'string' || (typeof event === 'function' ? isEventClass(event) : isObject(event));
    check(isEvent, 'hasListeners', 'an event, or its class or name', event);
    return Dispatcher.#own(this).#listeners.has(event) || this.#early.has(event);
  }

  /** Lets a subscriber add its listeners. A class is resolved now. */
  subscribe(subscriber: Subscriber | Class<Subscriber>): void {
    const isKeyed = typeof subscriber === 'function' && (isKnownClass(subscriber) ?? !('subscribe' in subscriber));
    const object = (isKeyed ? Dispatcher.#own(this).#current().make(subscriber) : subscriber) as Subscriber;
    check(
      isObject(object) && typeof object.subscribe === 'function',
      'subscribe',
      'something with a subscribe method',
      subscriber,
    );
    object.subscribe(Dispatcher.#own(this));
  }

  /** Calls the listeners and gives what they returned. It waits only where a listener is async. */
  dispatch(event: object | string, ...payload: unknown[]): Promise<unknown[]> {
    return Dispatcher.#own(this).#send('dispatch', event, payload) as Promise<unknown[]>;
  }

  /** Calls the listeners until one returns something other than `null` or `undefined`, and gives that. */
  until(event: object | string, ...payload: unknown[]): Promise<unknown> {
    return Dispatcher.#own(this).#send('until', event, payload);
  }

  /** Removes the listeners that were added for exactly this class, name or pattern. */
  forget(type: EventType): void {
    checkEventType('forget', type);
    Dispatcher.#own(this).#listeners.forget(type);
  }

  /** @internal */
  prepareFor(types: readonly EventType[], prepare: (container: Container) => unknown): void {
    this.#early.add(types, prepare);
  }

  /** @internal */
  copyFrom(original: Dispatcher): void {
    this.#listeners.copyFrom(original.#listeners);
    this.#early.copyFrom(original.#early);
  }

  static #own(self: unknown): Dispatcher {
    return isObject(self) && #listeners in self ? self : throwWrongThis('Dispatcher');
  }

  #current(): Container {
    return this.#container?.current() ?? currentContainer();
  }

  async #send(caller: 'dispatch' | 'until', event: object | string, payload: unknown[]): Promise<unknown> {
    check(
      typeof event === 'string' || (typeof event === 'object' && event !== null),
      caller,
      'an event object or name',
      event,
    );
    for (const each of this.#early.candidates(event)) {
      const loading = hears(each, event) && (each.listener as (container: Container) => unknown)(this.#container!);
      if (isPromise(loading)) await loading;
    }
    const args = typeof event === 'string' ? payload : [event, ...payload];
    const name = typeof event === 'string' ? event : event.constructor?.name;
    const results: unknown[] = [];
    for (const each of this.#listeners.candidates(event)) {
      if (!hears(each, event)) continue;
      let result = promiseIfThenable(this.#call(each.listener, each.pattern ? [name, ...args] : args));
      if (isPromise(result)) result = await result;
      if (caller === 'until' && result != null) return result;
      if (result === false) break;
      results.push(result);
    }
    return caller === 'until' ? undefined : results;
  }

  #call(listener: unknown, args: unknown[]): unknown {
    if (typeof listener === 'function' && !isHandlerClass(listener, this.#container?.current() ?? ownContainer())) {
      return Reflect.apply(listener, undefined, args);
    }
    const [holder, name] = Array.isArray(listener) ? (listener as [unknown, string]) : [listener, 'handle'];
    const callOn = (object: unknown): unknown => {
      const method = (object as Record<string, unknown> | undefined)?.[name];
      if (typeof method !== 'function') throw errorOf(noMethod(holder, name));
      return Reflect.apply(method, object, args);
    };
    return isKey(holder) ? withValue(this.#current(), holder, callOn) : callOn(holder);
  }
}
