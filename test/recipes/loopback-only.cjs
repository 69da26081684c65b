// Preloaded into a framework's processes: a connection beyond this machine is refused, and noted for the test to fail on.
const { appendFileSync } = require('node:fs');
const { Socket } = require('node:net');

const { connect } = Socket.prototype;

Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat();
  const host = (typeof first === 'object' ? first.host : typeof second === 'string' && second) || 'localhost';
  if (['localhost', '127.0.0.1', '::1'].includes(host)) return connect.apply(this, args);
  appendFileSync(process.env.REFUSED_HOSTS, `${host}\n`);
  throw new Error(`A test may not connect to ${host}.`);
};
