import { describe, expect, test } from 'vitest';
import { LEGACY, bundled, keelson, load, projectWith, read, wire } from './project.js';

const main = (decorator, member, parameter) => `import { injectable } from 'keelson';
export class Db {}
export class Replica extends Db {}
${decorator} export class User { ${member} constructor(${parameter}) { this.db = db } }
`;
const DESTRUCTURED = '{ db }: { db: Db }';

describe.each([
  ['an object in the decorator', '@injectable({ db: Replica })', '', DESTRUCTURED],
  ['an object in static inject', '@injectable()', 'static inject = { db: Replica };', DESTRUCTURED],
  ['an object beside a marked list', '@injectable(/* wired */ [Db])', 'static inject = { db: Replica };', DESTRUCTURED],
  ['an array beside a marked list', '@injectable(/* wired */ [Db])', 'static inject = [Replica];', 'db: Db'],
])("the user's own list wins over the type: %s", (_, decorator, member, parameter) => {
  const files = { ...LEGACY, 'main.ts': main(decorator, member, parameter) };

  test('under the plugin', async () => {
    const { User, Replica, warnings } = await load(files);
    expect(new keelson.Container().make(User).db).toBeInstanceOf(Replica);
    expect(warnings).toEqual([]);
  });

  test('under keelson-wire, which takes its own list away', async () => {
    const folder = projectWith(files);
    expect(wire(folder)).toMatchObject({ status: 0, stderr: '' });
    expect(read(folder, 'main.ts')).toBe(files['main.ts'].replace('/* wired */ [Db]', ''));
    const { User, Replica } = await bundled(folder);
    expect(new keelson.Container().make(User).db).toBeInstanceOf(Replica);
  });
});
