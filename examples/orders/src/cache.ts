import { Container, Manager, facade, singleton } from 'keelson';

interface Store {
  get(key: string): unknown;
  set(key: string, value: unknown): unknown;
  delete(key: string): unknown;
}

@singleton(/* wired */ [Container])
export class CacheManager extends Manager<Store> {
  constructor(container: Container) {
    super(container, 'cache.default');
    this.extend('memory', () => new Map());
    this.extend('none', () => ({ get() {}, set() {}, delete() {} }));
  }
}

export const Cache = facade(CacheManager);
