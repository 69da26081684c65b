import { tick } from './helpers.js';

/** Far more turns of the event loop than any work in these tests takes. Counting them needs no clock. */
const TURNS = 100;

/** Whether a promise is still unsettled once everything that can run has run. */
export async function isPending(promise) {
  let isSettled = false;
  const note = () => (isSettled = true);
  promise.then(note, note);
  for (let turn = 0; turn < TURNS && !isSettled; turn++) await tick();
  return !isSettled;
}

/** The promise's own outcome, or a failure where it would hang. */
export async function ends(promise) {
  if (await isPending(promise)) throw new Error('It never settled.');
  return promise;
}

/** Lets everything run that can, for work that no caller holds a promise of. */
export async function quiet() {
  for (let turn = 0; turn < TURNS; turn++) await tick();
}
