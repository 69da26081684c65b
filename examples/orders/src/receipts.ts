import { Dispatcher, ServiceProvider, injectable } from 'keelson';
import { OrderPlaced } from './orders.js';

export class Mailer {
  send(text: string) {
    console.log(`Mailed: ${text}`);
  }
}

@injectable(/* wired */ [Mailer])
class SendReceipt {
  constructor(private mailer: Mailer) {}

  handle({ order }: OrderPlaced) {
    this.mailer.send(`Order ${order.id}: ${order.item}`);
  }
}

/** Deferred: none of this runs until the first order is placed. */
export class ReceiptProvider extends ServiceProvider {
  singletons = [Mailer];
  bindings = [SendReceipt];

  provides() {
    return [Mailer];
  }

  when() {
    return [OrderPlaced];
  }

  @injectable(/* wired */ [Dispatcher])
  boot(events: Dispatcher) {
    events.listen(OrderPlaced, SendReceipt);
  }
}
