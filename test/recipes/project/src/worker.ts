import fastq from 'fastq';
import { Application, injectable, scoped, token } from 'keelson';
import { runInScope, terminateOnSignals } from 'keelson/node';
import { Connection, connect } from './database.js';

export interface Job {
  orderId: number;
}
export const Job = token<Job>('Job');

@scoped([Job])
class JobLog {
  readonly lines: string[] = [];

  constructor(readonly job: Job) {}

  [Symbol.dispose]() {
    console.log(`order ${this.job.orderId}: ${this.lines.join(', ')}`);
  }
}

@injectable([Job, Connection, JobLog])
class ShipOrder {
  constructor(
    readonly job: Job,
    readonly db: Connection,
    readonly log: JobLog,
  ) {}

  async run() {
    this.log.lines.push('started');
    await this.db.query('insert into shipments values ($1)', [this.job.orderId]);
    this.log.lines.push('shipped');
  }
}

export const app = new Application();
app.supplied(Job);
app.singleton(Connection, () => connect('db://shop')).disposing(Connection, (db) => db.close());

function work(job: Job) {
  return runInScope(app, async (scope) => {
    scope.instance(Job, job);
    await scope.callAsync([ShipOrder, 'run']);
  });
}

export const queue = fastq.promise(work, 4);

app.terminating(() => queue.drained());
terminateOnSignals(app);
await app.boot();
