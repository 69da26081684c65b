import { PGlite, type Transaction as Connection } from '@electric-sql/pglite';
import { ServiceProvider, configured, injectable, injecting, token } from 'keelson';
import { z } from 'zod';

type Database = PGlite;
const Database = token<Database>('Database');
const Folder = configured('database.folder', z.string().default('memory://'));

/** One request's transaction. Unless it is committed, the end of the request rolls it back. */
export class Transaction {
  constructor(
    private connection: Connection,
    private finish: () => Promise<void>,
  ) {}

  /** PGlite keeps a transaction open for as long as its callback is pending. */
  static begin(db: PGlite): Promise<Transaction> {
    return new Promise((opened, failed) => {
      const ended: Promise<void> = db.transaction(
        (connection) => new Promise((release) => opened(new Transaction(connection, () => (release(), ended)))),
      );
      ended.catch(failed);
    });
  }

  async rows<Row>(sql: string, ...values: unknown[]): Promise<Row[]> {
    return (await this.connection.query<Row>(sql, values)).rows;
  }

  commit(): Promise<void> {
    return this.finish();
  }

  async [Symbol.asyncDispose]() {
    if (!this.connection.closed) await this.connection.rollback();
    await this.finish();
  }
}

export class DatabaseProvider extends ServiceProvider {
  register() {
    this.app.singleton(
      Database,
      injecting([Folder], (folder) => PGlite.create(folder)),
    );
    this.app.disposing(Database, (db) => db.close());
    this.app.scoped(Transaction, injecting([Database], Transaction.begin));
  }

  @injectable(/* wired */ [Database])
  async boot(db: Database) {
    await db.exec('create table if not exists orders (id serial primary key, item text not null, cents int not null)');
  }
}
