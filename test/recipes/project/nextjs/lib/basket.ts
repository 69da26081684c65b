import { injectable, scoped, token } from 'keelson';
import { Pool } from './database';

export const UserId = token<string>('UserId');

@injectable()
export class Catalog {
  constructor(readonly pool: Pool) {}

  offers() {
    return this.pool.query('select * from offers');
  }
}

@scoped([Pool, UserId])
export class Basket {
  #items?: Promise<unknown[]>;

  constructor(
    readonly pool: Pool,
    readonly user: string,
  ) {}

  items() {
    return (this.#items ??= this.pool.query('select * from baskets where owner = $1', [this.user]));
  }

  async add(item: string) {
    await this.pool.query('insert into baskets values ($1, $2)', [this.user, item]);
  }

  async [Symbol.asyncDispose]() {
    await this.pool.query('update users set seen = now() where id = $1', [this.user]);
  }
}
