import { postConstruct } from 'keelson';

export class Hidden {
  @postConstruct() async #connect() {}
  // @ts-expect-error not an instance method
  @postConstruct() static prepare() {}
  reconnect = () => this.#connect();
}
