export { runInScope } from './ambient.js';
export { type DiscoveryOptions, discoverProviders } from './discovery.js';
export { terminateOnSignals } from './signals.js';
