import { hash } from 'node:crypto';
import type { Item } from '../../sdk/contract/connector.js';
import { pathOf } from './filter.js';
import type { Forecast } from './replaced.js';
import { SeenSet } from './seen-set.js';
import type { StoredContent } from './store.js';

/** Bounds a dry run's memory. Moves beyond it are predicted as losses. */
const MAX_TRAITS = 500_000;

const digest = (trait: string) => parseInt(hash('sha256', trait, 'hex').slice(0, 13), 16);

/** A move keeps a file's size, and its name or its fingerprint. */
function toTraits(path: string, fingerprint: string, size: number | null | undefined): string[] {
  const name = path.slice(path.lastIndexOf('/') + 1);
  return [`${size} named ${name}`, `${size} marked ${fingerprint}`];
}

/** The items that a run would download, by what a listing tells of their bytes. */
export class Arrivals implements Forecast {
  private readonly changed = new SeenSet();
  private readonly counts = new Map<number, number>();

  addChanged(id: string): void {
    this.changed.add(id);
  }

  addNew(item: Item): void {
    if (this.counts.size >= MAX_TRAITS) return;
    const traits =
      item.text === undefined
        ? toTraits(pathOf(item), item.fingerprint, item.size)
        : [hash('sha256', item.text, 'hex')];
    for (const key of traits.map(digest)) this.counts.set(key, (this.counts.get(key) ?? 0) + 1);
  }

  changes(id: string): boolean {
    return this.changed.has(id);
  }

  takeTwin({ path, fingerprint, size, contentHash }: StoredContent): boolean {
    let isFound = false;
    for (const key of [contentHash, ...toTraits(path, fingerprint, size)].map(digest)) {
      const count = this.counts.get(key);
      if (!count) continue;
      this.counts.set(key, count - 1);
      isFound = true;
    }
    return isFound;
  }
}
