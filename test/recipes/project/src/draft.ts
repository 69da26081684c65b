import { scoped, singleton, token } from 'keelson';

export const DocumentId = token<string>('DocumentId');

@singleton()
export class Documents {
  readonly channel = new BroadcastChannel('documents');

  titleOf(id: string) {
    return `Document ${id}`;
  }

  [Symbol.dispose]() {
    this.channel.close();
  }
}

@scoped([DocumentId, Documents])
export class Draft {
  constructor(
    readonly id: string,
    readonly documents: Documents,
  ) {}

  get title() {
    return this.documents.titleOf(this.id);
  }

  [Symbol.dispose]() {
    this.documents.channel.postMessage({ closed: this.id });
  }
}
