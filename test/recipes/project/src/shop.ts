import type { Transaction } from '@electric-sql/pglite';
import express from 'express';
import { injectable } from 'keelson';
import { requestScope } from 'keelson/express';
import { Tx, app, inTransaction } from './transaction.js';

@injectable([Tx])
export class Stock {
  constructor(readonly tx: Transaction) {}

  async take(item: string) {
    await this.tx.query('update stock set units = units - 1 where item = $1', [item]);
  }
}

@injectable([Tx, Stock])
export class Orders {
  constructor(
    readonly tx: Transaction,
    readonly stock: Stock,
  ) {}

  async place(customer: string, item: string) {
    await this.tx.query('insert into orders values ($1, $2)', [customer, item]);
    await this.stock.take(item);
  }
}

export const server = express();
server.use(requestScope(app));

server.post('/orders/:customer/:item', async (request, response) => {
  const { customer, item } = request.params;
  await inTransaction((scope) => scope.make(Orders).place(customer, item));
  response.status(201).json({ customer, item });
});
