import { injectable, token } from 'keelson';
import { Users } from './users.js';

export interface Mailer {
  send(to: string): Promise<void>;
}
export const Mailer = token<Mailer>('Mailer');

@injectable([Users, Mailer])
export class Signup {
  constructor(
    readonly users: Users,
    readonly mailer: Mailer,
  ) {}

  async run(email: string) {
    if (await this.users.add(email)) await this.mailer.send(email);
  }
}
