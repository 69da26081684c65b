/** The container that `app()` and facades use, in this installed copy of Keelson and in any other. */
import { ambient, context } from '../execution/context.js';
import { sharedByCopies } from '../keys.js';
import type { Store } from '../ownership/store.js';
import type { Container } from './container.js';

/** How to ask whichever installed copy of Keelson last had a container to offer. */
const anyCopy = sharedByCopies('current', () => ({ container: (): Container | undefined => undefined }));

/** Lets a copy of Keelson that has no container of its own, such as a library's, find this one's. */
export function offerToOtherCopies(): void {
  anyCopy.container = ownContainer;
}

export function ownContainer(): Container | undefined {
  return (ambient() ?? context.global)?.container;
}

export function otherCopysContainer(): Container | undefined {
  return anyCopy.container();
}

export function setGlobal(store: Store | undefined): void {
  context.global = store;
  if (store !== undefined) offerToOtherCopies();
}
