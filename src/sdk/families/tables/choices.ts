import { z } from 'zod';
import { choose } from '../../parts/choose.js';

export const tablesField = z
  .array(z.string().min(1))
  .default([])
  .describe('Names or ids of the tables to sync. The default is all.');

export function chooseTables<One extends { id: string; tableId: string; name: string }>(
  all: One[],
  wanted: string[],
): One[] {
  const missing = (name: string) =>
    `No table "${name}" is visible in these bases. Share it, or take it out of "tables".`;
  return choose(all, wanted, (table) => [table.tableId, table.name], missing);
}
