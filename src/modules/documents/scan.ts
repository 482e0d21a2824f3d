import { Conditions, type Sql } from '../../infra/database/sql.js';
import { afterPosition, KEY_ORDER, KEY_START, type KeyPosition } from './key-order.js';

interface Scan {
  sourceId: string;
  /** Beside `id`, from documents `d` and what `join` adds. */
  columns: string;
  join?: string;
  narrow?: (where: Conditions) => void;
  pageSize: number;
}

/** A source's documents in key order, a page at a time and with no transaction held open. */
export async function* scanDocuments<Row>(
  sql: Sql,
  scan: Scan,
): AsyncIterable<(Row & { id: string })[]> {
  let position: KeyPosition | undefined;
  do {
    const where = new Conditions();
    where.add(`d.source_id = ${where.bind(scan.sourceId)}`);
    scan.narrow?.(where);
    if (position) afterPosition(where, position);
    const rows = await sql.query<Row & Omit<KeyPosition, 'sourceId'>>(
      `SELECT d.id, ${KEY_START} AS key_start, ${scan.columns} FROM documents d ${scan.join ?? ''}
       WHERE ${where.sql} ORDER BY ${KEY_ORDER} LIMIT ${scan.pageSize}`,
      where.values,
    );
    if (rows.length > 0) yield rows;
    const last = rows[scan.pageSize - 1];
    position = last && { ...last, sourceId: scan.sourceId };
  } while (position);
}
