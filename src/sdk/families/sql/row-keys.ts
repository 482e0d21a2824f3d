import { ConnectorError } from '../../../base/errors.js';
import type { Relation } from './relations.js';
import type { Row } from './session.js';

/** Rows come sorted by id, but a collation may put `a` and `A` in any order. */
const REMEMBERED = 1_000;

const escaped = (part: string) => part.replace(/[%/]/g, encodeURIComponent);

export const tablePrefix = (table: string): string => `${escaped(table)}/`;

/** Make one for each scan. It gives the key of each row, whose first values are its ids. */
export function rowKeys({ table, label, ids }: Relation): (row: Row) => string {
  const prefix = table === undefined ? '' : tablePrefix(table);
  const advice =
    'Correct the data, or set "ID columns" (idColumns) to columns that identify each row.';
  let recent = new Set<string>();
  let earlier = new Set<string>();

  return (row) => {
    const parts = ids.map(({ name }, index) => {
      const value = row[index] ?? null;
      if (value !== null && (value !== '' || prefix || ids.length > 1)) return value;
      const found = value === null ? 'NULL' : 'nothing';
      const reason = `A row of ${label} has ${found} in the id column "${name}"`;
      throw new ConnectorError('config', `${reason}. ${advice}`);
    });
    const id = ids.length === 1 ? parts.join('') : parts.map(escaped).join('/');

    if (recent.has(id) || earlier.has(id)) {
      const values = ids.map(({ name }, index) => `${name} = ${parts[index]?.slice(0, 100)}`);
      const reason = `Several rows of ${label} have the id ${values.join(', ')}`;
      throw new ConnectorError('config', `${reason}. ${advice}`);
    }
    if (recent.size >= REMEMBERED) [earlier, recent] = [recent, new Set()];
    recent.add(id);
    return prefix + id;
  };
}
