// One start of one program. Nothing is imported before the clock starts, and the check is loaded after it stops.
const [id, importsUrl, programUrl] = process.argv.slice(2);

const began = process.hrtime.bigint();
await import(importsUrl);
const imported = process.hrtime.bigint();
const { start } = await import(programUrl);
const first = start();
const started = process.hrtime.bigint();
const second = start();
const ended = process.hrtime.bigint();

const { checker } = await import('./check.js');
const { startUps } = await import('./workloads.js');
[first, second].forEach(checker(startUps[id]));
console.log(JSON.stringify([imported - began, started - began, ended - started].map(Number)));
