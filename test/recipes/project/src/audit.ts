import { injectable, token } from 'keelson';
import { Connection } from './database.js';

export const RequestId = token<string>('RequestId');

@injectable([Connection, RequestId])
export class Audit {
  constructor(
    readonly db: Connection,
    readonly requestId: string,
  ) {}

  record(path: string) {
    return this.db.query('insert into audit values ($1, $2)', [this.requestId, path]);
  }
}
