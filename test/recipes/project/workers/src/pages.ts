import { injectable } from 'keelson';
import { HttpRequest } from 'keelson/fetch';
import { Connection } from './database.js';

@injectable([Connection, HttpRequest])
export class Pages {
  readonly path: string;

  constructor(
    readonly db: Connection,
    request: Request,
  ) {
    this.path = new URL(request.url).pathname;
  }

  find() {
    return this.db.query('select * from pages where path = $1', [this.path]);
  }

  countVisit() {
    return this.db.query('insert into visits values ($1)', [this.path]);
  }
}
