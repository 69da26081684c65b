import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MAILER, WIRE, listIn, projectWith, read, user, wire, write } from './project.js';

const CLASSES = 'class Db {} class Log {}';
const USER = user(CLASSES, 'db: Db');

describe('the files that keelson-wire takes', () => {
  const HIDDEN = ['app/.server/user.ts', '.storybook/user.ts', 'app/.user.ts'];
  const files = Object.fromEntries(
    [...HIDDEN, '.git/user.ts', 'app/node_modules/a/user.ts'].map((file) => [file, USER]),
  );

  test.each([[[]], [['app', '.storybook']], [['**/*.ts']]])(
    'include those whose names start with a dot: %j',
    (paths) => {
      const folder = projectWith(files);
      expect(wire(folder, ...paths).status).toBe(0);
      expect(Object.keys(files).filter((file) => listIn(folder, file))).toEqual(HIDDEN);
    },
  );

  test.each([[['env.d.ts', 'user.ts']], [['user.ts', 'env.d.mts']], [['types', 'user.ts']], [['*.d.ts', 'user.ts']]])(
    'may be named along with declarations: %j',
    (paths) => {
      const folder = projectWith({ 'user.ts': USER, 'env.d.ts': '', 'env.d.mts': '', 'types/a.d.ts': '' });
      expect([wire(folder, ...paths).status, listIn(folder, 'user.ts')]).toEqual([0, '[Db]']);
    },
  );

  test('are none if only a declaration is named', () => {
    const folder = projectWith({ 'user.ts': USER, 'env.d.ts': '' });
    expect(wire(folder, 'env.d.ts')).toMatchObject({ status: 0, stdout: '', stderr: '' });
    expect(read(folder, 'user.ts')).toBe(USER);
  });
});

describe.each([
  ['was not found', user(`import type { Db } from './gone.js';`, 'db: Db')],
  ['does not parse', user('', 'db: ,')],
])('a file in a dot folder, of which keelson-wire says "%s"', (fault, text) => {
  const STALE = 'src/.history/user.ts';
  const files = { 'src/user.ts': USER, 'src/.server/user.ts': USER, [STALE]: text };

  test.each([[[]], [['.']], [['src']], [['src/**/*.ts']]])('is skipped with a warning if %j finds it', (paths) => {
    const folder = projectWith(files);
    const warned = { status: 0, stderr: expect.stringMatching(`${fault}.*\nSkipped ${STALE}`) };
    expect(wire(folder, ...paths)).toMatchObject(warned);
    expect([listIn(folder, 'src/user.ts'), listIn(folder, 'src/.server/user.ts')]).toEqual(['[Db]', '[Db]']);
    expect(read(folder, STALE)).toBe(text);
    expect(wire(folder, '--check', ...paths)).toMatchObject(warned);
  });

  test.each([STALE, 'src/.history', 'src/.history/*.ts'])('stops the command if it is named as %s', (path) => {
    const folder = projectWith(files);
    expect(wire(folder, 'src', path)).toMatchObject({ status: 2, stderr: expect.stringContaining(fault) });
    expect(read(folder, 'src/user.ts')).toBe(USER);
  });

  test('stops the command if that runs inside the folder', () => {
    expect(wire(join(projectWith(files), 'src/.history')).status).toBe(2);
  });
});

// Nothing is read-only to root.
test.skipIf(process.getuid?.() === 0).each([0o444, 0o000])('a file of mode %i in a dot folder is skipped', (mode) => {
  const folder = projectWith({ 'user.ts': USER, '.cache/user.ts': USER });
  chmodSync(join(folder, '.cache/user.ts'), mode);
  expect(wire(folder)).toMatchObject({ status: 0, stderr: expect.stringMatching('permission denied.*\nSkipped') });
  expect(listIn(folder, 'user.ts')).toBe('[Db]');
});

describe('keelson-wire --watch', () => {
  /** Gives a function that makes a change, and waits until the command has printed some text. */
  async function watching(folder, ...args) {
    const child = spawn(process.execPath, [WIRE, '--watch', ...args], { cwd: folder });
    onTestFinished(() => void child.kill());
    let printed = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => child.emit('printed', (printed += chunk)));
    }
    child.on('exit', () => child.emit('error', new Error(`It stopped: ${printed}`)));
    child.on('error', () => {});
    async function after(change, text) {
      printed = '';
      change();
      while (!printed.includes(text)) await once(child, 'printed');
    }
    await after(() => {}, 'Watching');
    return after;
  }
  const edit = (folder, file, from, to) => write(folder, { [file]: read(folder, file).replace(from, to) });

  test('writes the lists at once, and again when parameters change places', async () => {
    const folder = projectWith({ 'src/user.ts': user(CLASSES, 'db: Db, log: Log') });
    const after = await watching(folder);
    expect(listIn(folder, 'src/user.ts')).toBe('[Db, Log]');
    await after(() => edit(folder, 'src/user.ts', 'db: Db, log: Log', 'log: Log, db: Db'), 'Wired');
    expect(listIn(folder, 'src/user.ts')).toBe('[Log, Db]');
  });

  test('sees a new folder, a folder that is made again, and a save by renaming', async () => {
    const folder = projectWith({ 'src/main.ts': '' });
    const after = await watching(folder, 'src');
    const file = 'src/a/b/user.ts';
    await after(() => write(folder, { [file]: USER }), 'Wired');
    await after(() => {
      rmSync(join(folder, 'src/a'), { recursive: true });
      write(folder, { [file]: USER });
    }, 'Wired');
    await after(() => {
      write(folder, { [`${file}~`]: user(CLASSES, 'log: Log') });
      renameSync(join(folder, `${file}~`), join(folder, file));
    }, 'Wired');
    expect(listIn(folder, file)).toBe('[Log]');
  });

  test('sees a type gain a token outside the paths', async () => {
    const folder = projectWith({
      'lib/mailer.ts': 'export interface Mailer {}',
      'src/user.ts': user(`import type { Mailer } from '../lib/mailer.js';`, 'mailer?: Mailer'),
    });
    const after = await watching(folder, 'src');
    await after(() => write(folder, { 'lib/mailer.ts': MAILER }), 'Wired');
    expect(listIn(folder, 'src/user.ts')).toBe('[optional(Mailer)]');
  });

  test('reports a fault, and goes on once it is mended, be it in the settings', async () => {
    const folder = projectWith({ 'tsconfig.json': {}, 'src/db.ts': 'export class Db {}', 'src/user.ts': USER });
    const after = await watching(folder, 'src');
    await after(() => write(folder, { 'src/user.ts': user('', 'db: ,') }), 'does not parse');
    await after(() => write(folder, { 'src/user.ts': user(`import { Db } from '@/db';`, 'db: Db') }), 'was not found');
    await after(
      () => write(folder, { 'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } } } }),
      'Wired',
    );
    expect(listIn(folder, 'src/user.ts')).toBe('[Db]');
  });

  test('says again that it changed nothing, for as long as a fault lasts', async () => {
    const folder = projectWith({ 'user.ts': USER, 'draft.ts': user('', 'db: ,') });
    const after = await watching(folder);
    await after(() => edit(folder, 'user.ts', 'db: Db', 'log: Log'), 'changed nothing');
    await after(() => rmSync(join(folder, 'draft.ts')), 'Wired');
    expect(listIn(folder, 'user.ts')).toBe('[Log]');
  });

  test('with --check, only tells', async () => {
    const folder = projectWith({ 'main.ts': '' });
    const after = await watching(folder, '--check');
    await after(() => write(folder, { 'user.ts': USER }), 'Out of date: user.ts');
    expect(read(folder, 'user.ts')).toBe(USER);
  });

  test('stops if a path names nothing', () => {
    expect(wire(projectWith({}), '--watch', 'scr')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('scr'),
    });
  });
});
