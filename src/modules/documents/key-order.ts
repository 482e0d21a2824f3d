import type { Conditions } from '../../infra/database/sql.js';

/** Documents `d` are indexed by the start of their key, as a whole one may not fit. */
export const KEY_START = 'left(d.key, 256)';
export const KEY_ORDER = `d.source_id, ${KEY_START}, d.id`;

export interface KeyPosition {
  sourceId: string;
  keyStart: string;
  id: string;
}

export function afterPosition(where: Conditions, { sourceId, keyStart, id }: KeyPosition): void {
  where.add(
    `(${KEY_ORDER}) > (${where.bind(sourceId)}, ${where.bind(keyStart)}, ${where.bind(id)})`,
  );
}

export function withKey(where: Conditions, key: string): void {
  const bound = where.bind(key);
  where.add(`${KEY_START} = left(${bound}, 256) AND d.key = ${bound}`);
}

export function withKeyPrefix(where: Conditions, prefix: string): void {
  const bound = where.bind(prefix);
  where.add(`starts_with(${KEY_START}, left(${bound}, 256)) AND starts_with(d.key, ${bound})`);
}
