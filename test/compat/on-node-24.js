// Runs the root's behaviour and server suites on Node 24.
import { spawnSync } from 'node:child_process';
import './install-node.js';
import { NODE_24, here } from './workspace.js';

const projects = ['interpreted', 'compiled', 'servers'].map((name) => `--project=${name}`);
const vitest = ['node_modules/vitest/vitest.mjs', 'run', ...projects, ...process.argv.slice(2)];
process.exitCode = spawnSync(NODE_24, vitest, { cwd: here('../..'), stdio: 'inherit' }).status ?? 1;
