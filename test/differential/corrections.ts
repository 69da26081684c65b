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
    name: 'the fork of a child or scope disposes the parents that were made for it',
    reason: 'Nobody else can reach them, so their singletons stayed open.',
    example: `at(0).singleton(X, () => pooled); below(below(at(0), 'createChild'), 'fork').make(X);`,
    explains: ({ before, was, now }) =>
      disposals(before).some(({ id, label }) => {
        if (!/(Scope|Child|job)\d+(\.fork\d+)+$/.test(label)) return false;
        // The release was done with the fork, and the working tree goes on.
        return [...before, ...turnOf(was)].some((line) => line.startsWith(`${id} re`)) && isDisposing(was, now, id);
      }),
  },
  {
    name: 'a closing container takes no new child or job from elsewhere',
    reason: 'Under load it never closed.',
    example: `at(0).waitUntil(gate()); attempt(at(0), (c) => c.dispose()); attempt(at(0), (c) => below(c, 'createChild'));`,
    explains: ({ before, now }) => isAskedOfClosing(before, /^(createChild|runInScope) /) && isRefused(before, now),
  },
  {
    name: 'a build may run a job on a child that is closing',
    reason: 'It got DISPOSED, which failed the work that the child was waiting for.',
    example: `const child = below(at(0), 'createChild');
      child.singleton(X, (c) => gate().then(() => attempt(c, (c) => job(c, () => note('work', c))))).makeAsync(X);
      attempt(child, (c) => c.dispose());`,
    explains: ({ before, was }) => isAskedOfClosing(before, /^runInScope \S+Child/) && isRefused(before, was),
  },
  {
    name: 'no child is disposed while a job runs on another',
    reason: 'That job may need it.',
    example: `attempt(below(at(0), 'createChild'), (c) => job(c, () => gate()));
      below(at(0), 'createChild').singleton(X, () => pooled).make(X);
      attempt(at(0), (c) => c.dispose());`,
    explains: ({ before, was }) =>
      DISPOSER.test(was[0]) &&
      disposals(before).some(({ label }) => runningJobs(before).some((job) => job.startsWith(`${label}.createChild`))),
  },
];

/** The lines up to the end of the turn. */
const turnOf = (lines) => lines.slice(0, lines.indexOf('--'));

/** The steps that called `dispose()`. */
const disposals = (lines) =>
  lines.flatMap((line) => /^(?<id>#\d+) on (?<label>\S+): c\.dispose\(\)$/.exec(line)?.groups ?? []);

/** The containers of the jobs that have begun and not ended. */
const runningJobs = (lines) =>
  lines.flatMap((line, at) => {
    const [, label] = /^runInScope (\S+)/.exec(line) ?? [];
    const [id] = label ? lines[at - 1].split(' ') : [];
    return label && !lines.some((each) => each.startsWith(`${id} re`)) ? [label] : [];
  });

const DISPOSER = /^(dispose|asyncDispose|disposing)/;

const isDisposing = (was, now, id) => DISPOSER.test(now[0]) || was[0].startsWith(`${id} `);

/** Whether the last thing that happened was such a request, to a container that is closing or is below one. */
function isAskedOfClosing(before, request) {
  const asked = before.at(-1);
  return request.test(asked) && disposals(before).some(({ label }) => `${asked}.`.includes(` ${label}.`));
}

/** Whether the last step ends with `DISPOSED` in this turn. */
function isRefused(before, after) {
  const [id] = before.findLast((line) => /^#\d+ on /.test(line)).split(' ');
  return turnOf(after).some((line) => new RegExp(`^${id} (threw|rejected) DISPOSED`).test(line));
}
