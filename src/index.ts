export { Container } from './container/container.js';
export type { Needs, When } from './container/contextual.js';
export { app, resolve } from './container/current.js';
export type { Concrete, ContainerOptions, Factory } from './container/types.js';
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
