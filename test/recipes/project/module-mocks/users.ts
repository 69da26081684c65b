// The module that each test file mocks.
import { configured, inject, injectable, injecting, postConstruct, singleton, token } from 'keelson';
import { Database } from './database.js';

export const Region = token<string>('Region');
export const Port = configured('port', {
  '~standard': { version: 1, vendor: 'test', validate: (value) => ({ value: Number(value) }) },
});

@singleton([Database])
export class Users {
  @inject(Database) replica!: Database;
  loads = 0;

  constructor(readonly database: Database) {}

  @postConstruct()
  load() {
    this.loads++;
  }

  find() {
    return 'real';
  }
}

@injectable()
export class Team {
  constructor(
    readonly users: Users,
    @inject(Region) readonly region: string,
  ) {}
}

export class Archive {
  static inject = [Database];

  constructor(readonly database: Database) {}
}

export class Admins extends Users {
  @injectable([Database])
  audit(database: Database) {
    return database;
  }
}

export class Reports {
  static inject = { database: Database };

  constructor(readonly needs: { database: Database }) {}
}

export const connect = injecting([Database], (database) => ({ database }));
