import { type Fault, errorOf } from '../errors.js';
import { type Activity, activities } from './activity.js';
import { settlesWithin } from './timers.js';

/** How long a listener waits for the activity that added it, before it is taken to be what that activity waits for. */
const PATIENCE = 10_000;

/** Tells, a turn later, whether the caller was an event's listener. Only then do ticks run before promise callbacks. */
function isListener(): Promise<boolean> {
  const { process } = globalThis as { process?: { nextTick?(callback: () => void): void } };
  let isTickFirst = false;
  if (activities.running === undefined) process?.nextTick?.(() => (isTickFirst = true));
  return Promise.resolve().then(() => isTickFirst);
}

/**
 * What code inside an activity gets when it asks for an operation that waits for that activity: the fault, while the
 * operation goes on without it. Code that cannot be holding the activity up gets the outcome. That is so if the activity
 * turns out to be synchronous, and mostly so for a listener that it added, such as one for a signal.
 */
export function refuseToWait(activity: Activity, outcome: () => Promise<void>, fault: Fault): Promise<void> {
  const error = errorOf(fault);
  const answer: Promise<void> = isListener().then(async (isPatient) => {
    if (isPatient) await settlesWithin(PATIENCE, outcome());
    if (activity.store === undefined) return outcome();
    // The activity need not await the answer, and is then not at fault.
    answer.catch(() => {});
    throw error;
  });
  return answer;
}
