import { singleton } from 'keelson';
import { Connection } from './database.js';

@singleton([Connection])
export class Users {
  constructor(readonly db: Connection) {
    throw new Error('The real Users was built.');
  }

  async add(email: string) {
    return (await this.db.query('insert into users values ($1)', [email])).length > 0;
  }
}
