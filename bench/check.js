import assert from 'node:assert/strict';
import { injectedInto, isRequest, startUps } from './workloads.js';

/**
 * Gives a function that checks one round of results, a value for each root: they must have the right classes, shared
 * exactly as their lifetimes say. In a start-up each round has a container of its own, and so shares nothing.
 */
export function checker(workload) {
  const services = new Map(workload.services.map((service) => [service.name, service]));
  const singletons = new Map();
  const earlier = new Set();
  return (results) => {
    const scoped = new Map();
    const visit = (value, asked) => {
      const service = services.get(asked === 'Log' && workload.scope === 'class' ? 'OtherLog' : asked);
      if (isRequest(workload, service)) return assert.deepEqual(value, { id: 0 });
      assert.equal(value.constructor.name, service.name);
      const kept = { singleton: singletons, scoped }[service.lifetime];
      if (kept?.has(asked)) return assert.equal(value, kept.get(asked), `${asked} is not shared`);
      assert.ok(!earlier.has(value), `${asked} is shared`);
      if (service.disposable) assert.equal(value.closed, 1, `${asked} is not disposed once`);
      earlier.add(value);
      kept?.set(asked, value);
      injectedInto(service).forEach((dep, at) => visit(value[`d${at}`], dep));
      if (service.property) visit(value.property, service.property);
    };
    if (workload.cold) singletons.clear();
    workload.roots.forEach((root, at) => visit(results[at], root));
  };
}

/** Checks what each container of a start-up made, and how often its hook was called in all. */
export function checkStartUp(id, rounds, hooks) {
  const workload = startUps[id];
  rounds.forEach(checker(workload));
  assert.equal(hooks, rounds.length * workload.services.filter(({ isHooked }) => isHooked).length);
}
