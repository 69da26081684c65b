import express, { type Request } from 'express';
import { Application, injectable } from 'keelson';
import { HttpRequest, action, requestScope } from 'keelson/express';
import { Connection } from './database.js';
import { DatabaseProvider } from './pool.js';

@injectable([Connection])
class Stock {
  constructor(readonly db: Connection) {}

  reserve(item: unknown) {
    return this.db.query('insert into reservations values ($1)', [item]);
  }
}

@injectable([HttpRequest, Connection, Stock])
class OrderController {
  constructor(
    readonly request: Request,
    readonly db: Connection,
    readonly stock: Stock,
  ) {}

  async create() {
    const { item } = this.request.params;
    await this.db.query('begin');
    try {
      await this.stock.reserve(item);
      await this.db.query('commit');
      return { item };
    } catch (error) {
      await this.db.query('rollback');
      throw error;
    }
  }
}

export const app = new Application({ providers: [DatabaseProvider] });
await app.boot();

export const server = express();
server.use(requestScope(app));
server.post('/orders/:item', action([OrderController, 'create']));
