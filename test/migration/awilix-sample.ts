// The program of the page for Awilix, before it is moved to Keelson.
import { asFunction, asValue, createContainer } from 'awilix';

const makeDb = ({ url }: { url: string }) => ({ url, open: true });
type Db = ReturnType<typeof makeDb>;
const makeOrders = ({ db, user }: { db: Db; user: string }) => ({ db, user });

export const container = createContainer().register({
  url: asValue('db://shop'),
  db: asFunction(makeDb)
    .singleton()
    .disposer((db) => (db.open = false)),
  orders: asFunction(makeOrders).scoped(),
});

const scope = container.createScope().register({ user: asValue('ada') });
export const orders = scope.resolve('orders');
