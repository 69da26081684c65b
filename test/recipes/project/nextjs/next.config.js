import { join } from 'node:path';

export default {
  agentRules: false,
  // The check for upgrades asks the registry.
  experimental: { agentUpgrade: false, cpus: 1 },
  turbopack: { root: join(import.meta.dirname, '../..') },
};
