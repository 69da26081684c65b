import { expect, jest, test } from '@jest/globals';
import { Container } from 'keelson';
import { mockUnbound } from './automock.js';
import { Mailer, Signup } from './signup.js';
import { Users } from './users.js';

jest.mock('./users.js');

test('a new user is welcomed', async () => {
  const container = new Container();
  container.instance(Users, Users.prototype);
  mockUnbound(container, Signup, jest.fn);
  jest.mocked(container.make(Users).add).mockResolvedValue(true);

  await container.make(Signup).run('ada@example.com');

  expect(container.make(Mailer).send).toHaveBeenCalledWith('ada@example.com');
});
