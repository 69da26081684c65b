import { expect, jest, test } from '@jest/globals';
import { testAutomocks } from './automocked.js';

jest.mock('./users.js');

testAutomocks(test, expect, jest.mocked);
