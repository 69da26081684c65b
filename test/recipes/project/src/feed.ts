import { EventEmitter, on } from 'node:events';
import { scoped, singleton } from 'keelson';
import { Connection } from './database.js';

@singleton([])
export class News extends EventEmitter<{ posted: [id: number] }> {}

@scoped([Connection, News])
export class Feed {
  constructor(
    readonly db: Connection,
    readonly news: News,
  ) {}

  latest() {
    return this.db.query('select * from posts');
  }

  async *follow(signal?: AbortSignal) {
    try {
      for await (const [id] of on(this.news, 'posted', { signal })) {
        yield await this.db.query('select * from posts where id = $1', [id]);
      }
    } finally {
      await this.db.query('update readers set seen = now()');
    }
  }
}
