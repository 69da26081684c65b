import { Container, contract, injectable, scoped, singleton } from 'keelson';

// An interface leaves nothing at run time, so an abstract class stands for one.
@contract()
abstract class Mailer {
  abstract send(to: string, text: string): void;
}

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

@contract()
abstract class Visitor {
  abstract name: string;
}

@injectable()
class Alerts {
  constructor(readonly mailer: Mailer) {}
}

@scoped()
class Signup {
  constructor(
    private users: Users,
    private visitor: Visitor,
    private alerts: Alerts,
    private mailer: Mailer,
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
container.supplied(Visitor); // each scope provides its own

for (const name of ['ada', 'grace']) {
  await using scope = container.createScope();
  scope.instance(Visitor, { name });
  scope.make(Signup).run();
}
