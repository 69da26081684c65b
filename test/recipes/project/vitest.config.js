export default { test: { include: ['src/*.vitest.test.ts'] } };
