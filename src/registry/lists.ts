/** Lists by key, in the order of arrival. */
export class Lists<Key, Item> extends Map<Key, readonly Item[]> {
  add(key: Key, item: Item): void {
    const list = this.get(key) as Item[] | undefined;
    if (list) list.push(item);
    else this.set(key, [item]);
  }

  remove(key: Key, item: Item): void {
    const rest = this.get(key)?.filter((other) => other !== item);
    if (rest?.length) this.set(key, rest);
    else this.delete(key);
  }

  addAll(other: Lists<Key, Item>): void {
    for (const [key, items] of other) for (const item of items) this.add(key, item);
  }
}
