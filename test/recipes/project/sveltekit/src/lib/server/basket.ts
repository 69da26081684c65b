import { scoped, token } from 'keelson';
import { Pool } from './database';

export const UserId = token<string>('UserId');

@scoped([Pool, UserId])
export class Basket {
  constructor(
    readonly pool: Pool,
    readonly user: string,
  ) {}

  items() {
    return this.pool.query('select * from baskets where owner = $1', [this.user]);
  }

  async [Symbol.asyncDispose]() {
    await this.pool.query('update users set seen = now() where id = $1', [this.user]);
  }
}
