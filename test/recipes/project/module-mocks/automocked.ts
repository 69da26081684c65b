import { Application, Container, injectable } from 'keelson';
import { Database } from './database.js';
import { Port, Region, Users } from './users.js';

@injectable()
class Signup {
  constructor(readonly users: Users) {}
}

/** What holds under both runners, once the calling file has automocked users.ts. */
export function testAutomocks(test, expect, mocked) {
  test('a decorated class is a key, and gives an instance of its mock', () => {
    mocked(Users.prototype.find).mockReturnValue('mocked');
    const { users } = new Container().make(Signup);
    expect(users).toBeInstanceOf(Users);
    expect(users.find()).toBe('mocked');
  });

  test('nothing real is built for the parameters or properties of a mock', () => {
    expect(new Container().make(Users).replica).toBeUndefined();
    expect(Database.opened).toBe(0);
  });

  test('a token can be bound, and keeps its name', () => {
    const container = new Container();
    expect(() => container.make(Region)).toThrow('Nothing is bound to Region');
    container.instance(Region, 'north');
    expect(container.make(Region)).toBe('north');
  });

  test('a configured token gives the config as its schema parses it', () => {
    expect(new Application({ config: { port: '25' } }).make(Port)).toBe(25);
  });
}
