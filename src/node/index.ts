export { runInScope } from './ambient.js';
export { type DiscoveryOptions, discoverProviders } from './discovery.js';
export { type SignalOptions, terminateOnSignals } from './signals.js';
