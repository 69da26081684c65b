import { Container } from 'keelson';
import { expect, test, vi } from 'vitest';
import { testAutomocks } from './automocked.js';
import { Team, Users } from './users.js';

vi.mock('./users.js');

testAutomocks(test, expect, vi.mocked);

test('a mocked class keeps its lifetime', () => {
  const container = new Container();
  expect(container.make(Users)).toBe(container.make(Users));
  expect(container.make(Team)).not.toBe(container.make(Team));
});

test('a mocked class may be given an implementation', () => {
  vi.mocked(Users).mockImplementationOnce(function () {
    return { find: () => 'fake' };
  });
  expect(new Container().make(Users).find()).toBe('fake');
});
