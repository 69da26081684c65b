import { Container, inject, injectable, scoped, singleton, token } from 'keelson';

// An interface leaves nothing at run time, so a token of the same name stands for it.
interface Mailer {
  send(to: string, text: string): void;
}
const Mailer = token<Mailer>('Mailer');
const VisitorName = token<string>('VisitorName');

class SmtpMailer implements Mailer {
  send(to: string, text: string) {
    console.log(`mail to ${to}: ${text}`);
  }
}

class Pager implements Mailer {
  send(to: string, text: string) {
    console.log(`page to ${to}: ${text}`);
  }
}

@singleton()
class Users {
  readonly names: string[] = [];
}

@scoped()
class Visitor {
  constructor(@inject(VisitorName) readonly name: string) {}
}

@injectable()
class Alerts {
  constructor(@inject(Mailer) readonly mailer: Mailer) {}
}

@injectable()
class Signup {
  constructor(
    private users: Users,
    private visitor: Visitor,
    private alerts: Alerts,
    @inject(Mailer) private mailer: Mailer,
  ) {}

  run() {
    const count = this.users.names.push(this.visitor.name);
    this.mailer.send(this.visitor.name, 'welcome');
    this.alerts.mailer.send('ops', `${count} signed up`);
  }
}

const container = new Container();
container.bind(Mailer, SmtpMailer);
container.when(Alerts).needs(Mailer).give(Pager);
container.supplied(VisitorName);

for (const name of ['ada', 'grace']) {
  await using scope = container.createScope();
  scope.instance(VisitorName, name);
  scope.make(Signup).run();
}
