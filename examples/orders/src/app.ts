import { Application } from 'keelson';
import { CacheManager } from './cache.js';
import { DatabaseProvider } from './database.js';
import { OrderController, WithinLimit } from './orders.js';
import { PaymentProvider } from './payments.js';
import { ReceiptProvider } from './receipts.js';

/** Classes that are resolved without being bound, for `warmUp` and the `keelson` command. */
export const roots = [OrderController, WithinLimit, CacheManager];

export default function createApp(env = process.env): Application {
  return new Application({
    config: {
      database: { folder: env.DATA_DIR || undefined },
      cache: { default: env.CACHE_DRIVER ?? 'memory' },
      orders: { maxCents: env.MAX_ORDER_CENTS },
    },
    providers: [DatabaseProvider, PaymentProvider, ReceiptProvider],
  });
}
