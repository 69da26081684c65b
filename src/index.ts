export { Container } from './container/container.js';
export type { Needs, When } from './container/contextual.js';
export { app, resolve } from './container/current.js';
export type { Concrete, ContainerOptions, Factory, MethodTarget } from './container/types.js';
export { ContainerError, type ErrorCode } from './errors.js';
export { type Bindings, type Class, type Injected, type Key, type Resolved, type Token, type Typed } from './keys.js';
export { token } from './metadata/token.js';
export { named } from './metadata/named.js';
export { configured } from './metadata/configured.js';
export { contract, inject, injectable, injecting, postConstruct, scoped, singleton } from './metadata/decorators.js';

export {
  dependency,
  factory,
  fromConfig,
  ifBound,
  lazy,
  optional,
  passed,
  tagged,
  value,
} from './metadata/dependencies.js';
export type { Dependency, Site, Tag } from './metadata/dependencies.js';

export {
  Application,
  type ApplicationOptions,
  type Bootstrapper,
  type TerminateOptions,
} from './application/application.js';
export { type Pair, type ProviderClass, ServiceProvider } from './application/service-provider.js';
export { Config } from './support/config.js';
export { Dispatcher, type Listener, type Subscriber } from './support/dispatcher.js';
export { facade } from './support/facade.js';
export { Macroable } from './support/macroable.js';
export { Manager } from './support/manager.js';
export { type Next, type Pipe, Pipeline } from './support/pipeline.js';

export { toDot, toMermaid } from './inspect/diagrams.js';
export { explain } from './inspect/explain.js';
export { type Graph, type GraphEdge, type GraphNode, graph } from './inspect/graph.js';
export type { Problem } from './inspect/inspector.js';
export { type Validation, validate } from './inspect/validate.js';
export { warmUp } from './inspect/warm-up.js';
export type { Warning } from './inspect/warnings.js';

// The types that the signatures above mention, so that a program that emits declarations can name them.
export type { Asker, Given } from './container/contextual.js';
export type * from './container/types.js';
export type { Callable, Name, Sealed, UntypedToken, ValueOf } from './keys.js';
export type { Schema, SchemaIssue, SchemaResult } from './metadata/configured.js';
export type { Lifetime } from './metadata/declarations.js';
export type * from './metadata/decorator-types.js';
export type { Absent, Literal, Missable, Overrides } from './metadata/dependencies.js';
export type * from './metadata/list-types.js';
export type { EventType } from './support/listeners.js';
export type { Macro } from './support/macroable.js';
export type { Drivers } from './support/manager.js';
export type { Stage } from './support/pipeline.js';
