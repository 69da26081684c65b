import { ServiceProvider, contract, injecting, tagged, token } from 'keelson';
import { HttpRequest } from 'keelson/fastify';
import { Refusal } from './refusal.js';

@contract()
export abstract class Gateway {
  abstract readonly name: string;
  /** Takes the money, and gives a reference. */
  abstract charge(orderId: number, cents: number): Promise<string>;
}

class Card implements Gateway {
  name = 'card';
  async charge(orderId: number) {
    return `card-${orderId}`;
  }
}

class Invoice implements Gateway {
  name = 'invoice';
  async charge(orderId: number, cents: number) {
    if (cents < 1000) throw new Refusal(402, 'An invoice needs an order of 1000 cents or more.');
    return `invoice-${orderId}`;
  }
}

const Gateways = token<Gateway>('Gateways');

export class PaymentProvider extends ServiceProvider {
  register() {
    this.app.tag([Card, Invoice], Gateways);
    this.app.scoped(
      Gateway,
      injecting([HttpRequest, tagged(Gateways)], (request, gateways) => {
        const chosen = gateways.find(({ name }) => name === (request.body as { pay: string }).pay);
        if (!chosen) throw new Refusal(400, `Pay by ${gateways.map(({ name }) => name).join(' or ')}.`);
        return chosen;
      }),
    );
  }
}
