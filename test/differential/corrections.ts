/**
 * The wrong results of the last release that have been corrected since. Any other difference breaks a program.
 *
 * `explains` is given both traces from the first line that differs, and the lines before that. It should accept as little
 * as it can, since the rest of that program is not compared. `example` is a program that shows the correction.
 */
export const CORRECTIONS = [
  {
    name: 'a built-in function can be an extender',
    reason: 'Number and Boolean were refused as classes, though they can be called.',
    example: `attempt(at(0), (c) => c.extend(X, Boolean));`,
    explains: ({ before, was }) =>
      /c\.extend\(\S+, Boolean\)$/.test(before.at(-1)) && /threw BAD_ARGUMENT/.test(was[0]),
  },
  {
    name: 'resolved() tells of this scope alone',
    reason: 'For a key that a scope had overridden, the answer depended on what other scopes had resolved.',
    example: `attempt(at(0), (c) => below(c, 'createScope').bind(X, A).make(X));
      attempt(at(0), (c) => below(c, 'createScope').bind(X, A));
      attempt(at(2), (c) => c.resolved(X));`,
    explains({ before }) {
      const [, key] = /(?:Scope|job)\d+(?:\.fork\d+)*: c\.resolved\((.+)\)$/.exec(before.at(-1)) ?? [];
      const isAlias = key === "'alias'" || before.some((line) => /c\.alias\(/.test(line) && line.endsWith(` ${key})`));
      const overrides = before.filter((line) =>
        /(Scope|job)\d+\S*: c\.(bind|singleton|scoped)|'createScope'\)\.bind/.test(line),
      );
      return overrides.some((line) => isAlias || line.includes(`(${key}`));
    },
  },
  {
    name: 'a scope hears that a key which it has overridden and resolved is bound again',
    reason: 'Adding the rebinding() callback made the scope forget that it had resolved its override.',
    example: `attempt(below(at(0), 'createScope'), (c) => c.bind(X, A));
      attempt(at(1), (c) => c.rebinding(X, (c, v) => { note('rebinding', c, v); }));
      attempt(at(1), (c) => c.bind(X, A));`,
    explains({ before, was }) {
      const [last, ...earlier] = steps(before).reverse();
      const did = (call) => earlier.some(({ label, action }) => label === last.label && action.startsWith(call));
      // The release returned at once, where the working tree resolves the key for the callback.
      const isUnheard =
        was[0].startsWith(`${last?.id} gave`) && /^c\.(bind|singleton|instance|extend|alias)/.test(last.action);
      return isUnheard && /(Scope|job)\d+$/.test(last.label) && did('c.bind(') && did('c.rebinding(');
    },
  },
  {
    name: 'the fork of a child or scope disposes the parents that were made for it',
    reason: 'Nobody else can reach them, so their singletons stayed open.',
    example: `at(0).singleton(X, () => pooled); below(below(at(0), 'createChild'), 'fork').make(X);`,
    explains: ({ before, was, now }) =>
      disposals(before).some(
        (step) =>
          /(Scope|Child|job)\d+(\.fork\d+)+$/.test(step.label) &&
          // The release is done with the fork, and the working tree goes on.
          hasSettled(step, [...before, ...turnOf(was)]) &&
          (DISPOSER.test(now[0]) ||
            hasSettled(step, [was[0]]) ||
            steps(before).some((each) => mayUseHiddenParent(each) && isRefused(each, now))),
      ),
  },
  {
    name: 'a closing container takes no new child or job from elsewhere',
    reason: 'Under load it never closed.',
    example: `job(below(at(0), 'createChild'), () => gate());
      attempt(at(0), (c) => c.dispose());
      attempt(at(0), (c) => below(c, 'createChild'));`,
    explains: ({ before, now }) =>
      isAskedOfClosing(before, /^(createChild|runInScope) /) && isRefused(steps(before).at(-1), now),
  },
  {
    name: 'a build may run a job on a child that is closing',
    reason: 'It got DISPOSED, which failed the work that the child was waiting for.',
    example: `const child = below(at(0), 'createChild');
      child.singleton(X, (c) => gate().then(() => attempt(c, (c) => job(c, () => note('work', c))))).makeAsync(X);
      attempt(child, (c) => c.dispose());`,
    explains: ({ before, was }) =>
      isAskedOfClosing(before, /^runInScope \S+Child/) && isRefused(steps(before).at(-1), was),
  },
  {
    name: 'work that a build gives to waitUntil() may resolve while the container closes',
    reason: 'The container waited for that work, but refused it everything.',
    example: `at(0).singleton(X, (c) => gate().then(() => step(c, (c) => c.waitUntil(later(c, (c) => step(c, (c) => c.make(A)))))));
      at(0).makeAsync(X);
      attempt(at(0), (c) => c.dispose());`,
    explains: ({ before, was, now }) =>
      steps(before).some(
        (refused) =>
          isRefused(refused, was) &&
          !isRefused(refused, now) &&
          steps(before).some(
            ({ label, action }) => action.startsWith('c.waitUntil') && areInLine(label, refused.label),
          ),
      ),
  },
  {
    name: 'no child is disposed while a job runs on another',
    reason: 'That job may need it.',
    example: `attempt(below(at(0), 'createChild'), (c) => job(c, () => gate()));
      below(at(0), 'createChild').singleton(X, () => pooled).make(X);
      attempt(at(0), (c) => c.dispose());`,
    explains: ({ before, was }) =>
      DISPOSER.test(was[0]) &&
      disposals(before).some(({ label }) =>
        runningJobs(before).some((job) => job.label.startsWith(`${label}.createChild`)),
      ),
  },
];

const DISPOSER = /^(dispose|asyncDispose|disposing)/;

/** The lines up to the end of the turn. */
const turnOf = (lines) => lines.slice(0, lines.indexOf('--'));

const steps = (lines) =>
  lines.flatMap((line) => /^(?<id>#\d+) on (?<label>\S+): (?<action>.*)/.exec(line)?.groups ?? []);
const disposals = (lines) => steps(lines).filter(({ action }) => action === 'c.dispose()');
const hasSettled = ({ id }, lines) => lines.some((line) => new RegExp(`^${id} (resolved|rejected)`).test(line));
const isRefused = ({ id }, lines) => turnOf(lines).some((line) => new RegExp(`^${id} \\w+ DISPOSED`).test(line));
const runningJobs = (lines) =>
  steps(lines).filter((step) => step.action.startsWith('job(') && !hasSettled(step, lines));

/** A program reaches the parents of a fork only through what they gave to a factory, or injected. */
const mayUseHiddenParent = ({ label, action }) => label.startsWith('unseen') || action.startsWith('callInjected');

/** Whether a container is this other one, or came from it. */
const stemsFrom = (label, other) => `${label}.`.startsWith(`${other}.`);
const areInLine = (one, other) => stemsFrom(one, other) || stemsFrom(other, one);

/** Whether the last thing that happened was such a request, to a container that is closing or is below one. */
function isAskedOfClosing(before, request) {
  const asked = before.at(-1);
  return request.test(asked) && disposals(before).some(({ label }) => stemsFrom(asked.split(' ')[1], label));
}
