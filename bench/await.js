// What an `await` costs before and after `runInScope` has run in the process. It measures CPU time, and takes the best
// of several rounds, so a busy machine disturbs it little. Build first, and then run `node bench/await.js`.
import { Container } from '../dist/index.node.js';
import { runInScope } from '../dist/node.node.js';

const AWAITS = 1_000_000;
const ROUNDS = 9;

const nothing = async () => {};

async function nanosecondsEach() {
  let best = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const before = process.cpuUsage();
    for (let count = 0; count < AWAITS; count++) await nothing();
    const { user, system } = process.cpuUsage(before);
    best = Math.min(best, ((user + system) * 1000) / AWAITS);
  }
  return best;
}

const before = await nanosecondsEach();
await runInScope(new Container(), nothing);
const after = await nanosecondsEach();

const ratio = (after / before).toFixed(1);
console.log(`Node ${process.version}: ${before.toFixed(0)} ns before, ${after.toFixed(0)} ns after, ${ratio} times`);
