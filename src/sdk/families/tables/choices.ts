import { z } from 'zod';
import { unreadablePart } from '../../parts/attempts.js';
import { choose, missingPart } from '../../parts/choose.js';
import type { Part, UnreadablePart } from '../../parts/part.js';

export const tablesField = z
  .array(z.string().min(1))
  .default([])
  .describe('Names or ids of the tables to sync. The default is all.');

/** It may only have been renamed, and nothing tells which records were its own. */
function missingTable(name: string): UnreadablePart {
  const message = `No table "${name}" is visible in these bases. Share it, or take it out of "tables".`;
  return missingPart({ id: name, label: `table "${name}"` }, message);
}

/** The wanted tables of these bases, after the bases that cannot be read. */
export async function listTables<One extends Part & { tableId: string; name: string }>(
  bases: string[],
  wanted: string[],
  readTables: (base: string) => Promise<One[]>,
): Promise<(One | UnreadablePart)[]> {
  const tables: One[] = [];
  const unreadable: UnreadablePart[] = [];
  for (const id of new Set(bases)) {
    try {
      tables.push(...(await readTables(id)));
    } catch (error) {
      unreadable.push(unreadablePart({ id, label: `base ${id}`, keyPrefix: `${id}/` }, error));
    }
  }
  const chosen = choose(tables, wanted, ({ tableId, name }) => [tableId, name], missingTable);
  return [...unreadable, ...chosen];
}
