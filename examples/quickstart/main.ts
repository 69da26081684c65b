// `keelson-wire` wrote the lists that are marked as wired. Run it again when a constructor changes.
import { Container, injectable, scoped, singleton, token } from 'keelson';

// An interface leaves nothing at run time, so a token of the same name stands for it.
interface Mailer {
  send(to: string, text: string): void;
}
const Mailer = token<Mailer>('Mailer');

type VisitorName = string;
const VisitorName = token<VisitorName>('VisitorName');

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

@scoped(/* wired */ [VisitorName])
class Visitor {
  constructor(readonly name: VisitorName) {}
}

@injectable(/* wired */ [Mailer])
class Alerts {
  constructor(readonly mailer: Mailer) {}
}

@injectable(/* wired */ [Users, Visitor, Alerts, Mailer])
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
container.supplied(VisitorName);

for (const name of ['ada', 'grace']) {
  await using scope = container.createScope();
  scope.instance(VisitorName, name);
  scope.make(Signup).run();
}
