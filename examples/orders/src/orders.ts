import type { FastifyReply, FastifyRequest } from 'fastify';
import { Dispatcher, type Next, Pipeline, configured, contract, injectable, lazy } from 'keelson';
import { HttpRequest, HttpResponse, scopeOf } from 'keelson/fastify';
import { z } from 'zod';
import { Cache } from './cache.js';
import { Transaction } from './database.js';
import { Gateway } from './payments.js';
import { Refusal } from './refusal.js';

type Draft = { item: string; cents: number };
type Order = Draft & { id: number };

export class OrderPlaced {
  constructor(readonly order: Order) {}
}

@contract({ default: () => SqlOrders })
export abstract class Orders {
  abstract add(draft: Draft): Promise<Order>;
  abstract all(): Promise<Order[]>;
}

@injectable(/* wired */ [Transaction])
class SqlOrders implements Orders {
  constructor(private transaction: Transaction) {}

  async add({ item, cents }: Draft) {
    return (
      await this.transaction.rows<Order>('insert into orders (item, cents) values ($1, $2) returning *', item, cents)
    )[0];
  }

  all() {
    return this.transaction.rows<Order>('select * from orders order by id');
  }
}

const tidy = (draft: Draft, next: Next<Draft>) => next({ ...draft, item: draft.item.trim() });

type MaxCents = number;
const MaxCents = configured('orders.maxCents', z.coerce.number().int().positive().default(100_000));

@injectable(/* wired */ [MaxCents])
export class WithinLimit {
  constructor(private maxCents: MaxCents) {}

  handle(draft: Draft, next: Next<Draft>) {
    if (draft.cents > this.maxCents) throw new Refusal(422, `An order may cost ${this.maxCents} cents at most.`);
    return next(draft);
  }
}

// No type says `lazy` or names a request's token, so keelson-wire cannot write this class's two lists.
@injectable([Orders, Transaction, Dispatcher, lazy(Gateway)])
export class OrderController {
  constructor(
    private orders: Orders,
    private transaction: Transaction,
    private events: Dispatcher,
    // Only a request that places an order says how to pay.
    private gateway: () => Gateway,
  ) {}

  async list() {
    const orders = Cache.get('orders') ?? (await this.orders.all());
    Cache.set('orders', orders);
    return orders;
  }

  @injectable([HttpRequest, HttpResponse, Pipeline])
  async place(request: FastifyRequest, reply: FastifyReply, pipeline: Pipeline) {
    const order = await pipeline
      .send(request.body as Draft)
      .through([tidy, WithinLimit])
      .run((draft) => this.orders.add(draft));
    const payment = await this.gateway().charge(order.id, order.cents);
    Cache.delete('orders');
    await this.transaction.commit();
    // The customer does not wait for the receipt, but the request's scope and a shutdown do.
    scopeOf(request).waitUntil(this.events.dispatch(new OrderPlaced(order)));
    reply.code(201);
    return { ...order, payment };
  }
}
