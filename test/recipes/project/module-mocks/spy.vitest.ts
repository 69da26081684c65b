import { Container } from 'keelson';
import { expect, test, vi } from 'vitest';
import { Database } from './database.js';
import { Admins, Archive, Region, Reports, Team, Users, connect } from './users.js';

vi.mock('./users.js', { spy: true });

test('a spied class gets its list and its properties, and is set up once', () => {
  const users = new Container().make(Users);
  expect(Users).toHaveBeenLastCalledWith(expect.any(Database));
  expect(users.replica).toBeInstanceOf(Database);
  expect(users.loads).toBe(1);
});

test('a spied class gets its emitted types and its tokens, and shares a spied singleton', () => {
  const container = new Container();
  container.instance(Region, 'north');
  const team = container.make(Team);
  expect(team.users).toBe(container.make(Users));
  expect(team.region).toBe('north');
});

test('the binding of a spied class reaches another class of its module', () => {
  const container = new Container();
  container.instance(Region, 'north');
  const users = container.instance(Users, new Users(new Database()));
  expect(container.make(Team).users).toBe(users);
});

test('a spied class whose static inject lists a class is refused, with the way out', () => {
  expect(() => new Container().make(Archive)).toThrow(
    expect.objectContaining({ code: 'NO_METADATA', message: expect.stringMatching(/Archive.*spy[^]*@injectable/) }),
  );
});

test('a subclass of a spied class inherits its list, and a spied method has its own', () => {
  const container = new Container();
  for (const type of [Admins, class extends Users {}]) expect(container.make(type).database).toBeInstanceOf(Database);
  expect(container.call([Admins, 'audit'])).toBeInstanceOf(Database);
});

test('a spied function, and a list that is an object, get what is bound', () => {
  const container = new Container().singleton(Database).bind('connection', connect);
  const database = container.make(Database);
  expect(container.make<{ database: Database }>('connection').database).toBe(database);
  expect(connect).toHaveBeenCalledWith(database);
  expect(container.make(Reports).needs.database).toBe(database);
});

test('a rule holds between two classes of the spied module', () => {
  const container = new Container();
  container.instance(Region, 'north');
  const users = new Users(new Database());
  container.when(Team).needs(Users).giveValue(users);
  expect(container.make(Team).users).toBe(users);
});
