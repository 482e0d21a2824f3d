export function groupBy<T, K>(items: Iterable<T>, toKey: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = toKey(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export type Run<T> = [T, ...T[]];

/** Cuts a list wherever an item does not continue the run before it. */
export function toRuns<T>(
  items: Iterable<T>,
  continues: (previous: T, item: T, run: Run<T>) => boolean,
): Run<T>[] {
  const runs: Run<T>[] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && continues(last(run), item, run)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

export function last<T>(run: Run<T>): T {
  return run.at(-1) ?? run[0];
}

/** The value that the most characters have. */
export function commonest<T extends { text: string }, V>(
  items: Iterable<T>,
  toValue: (item: T) => V,
): V | undefined {
  const counts = new Map<V, number>();
  for (const item of items) {
    const value = toValue(item);
    counts.set(value, (counts.get(value) ?? 0) + item.text.length);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

export function share<T>(items: readonly T[], test: (item: T) => boolean): number {
  return items.filter(test).length / (items.length || 1);
}

export function median(numbers: readonly number[]): number {
  return [...numbers].sort((a, b) => a - b)[Math.floor(numbers.length / 2)] ?? 0;
}
