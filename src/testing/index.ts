export { type Double, mock, swap } from './doubles.js';
export { type Call, type Spy, spy } from './spy.js';
