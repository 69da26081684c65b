import * as keelson from 'keelson';
import { test } from 'vitest';
import { fails } from '../support/helpers.js';

test('a record from a newer plugin is refused', () => {
  const User = Object.assign(class User {}, { [Symbol.for('keelson.wiring')]: { version: 2 } });
  fails(() => new keelson.Container().make(User), 'NO_METADATA', [], /newer unplugin-keelson.*Upgrade keelson/s);
});
