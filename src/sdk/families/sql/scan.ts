import type { Relation } from './relations.js';
import type { Column, Row, SqlSession } from './session.js';

/** Leaves out the rows whose column is below `operand`, which takes `values`. NULL is never below. */
export type Bound = { column: Column; operand: string; values: string[] };
export type Scan = { relation: Relation; columns: Column[]; bound?: Bound; pageSize: number };

const FIRST_BATCH = 8;
const BATCH_CHARACTERS = 4 * 1024 * 1024;

function statementOf(session: SqlSession, { relation, columns, bound }: Scan): string {
  const stored = ({ name }: Column) => `source.${session.quote(name)}`;
  const kept = ({ column, operand }: Bound) =>
    `${stored(column)} >= ${operand} OR ${stored(column)} IS NULL`;
  return [
    `SELECT ${columns.map(({ selector }) => selector).join(', ')} FROM ${relation.from}`,
    bound ? `WHERE ${kept(bound)}` : '',
    `ORDER BY ${relation.ids.map(stored).join(', ')}`,
  ].join('\n');
}

/** Grows while rows are small, so that a table of long texts takes no more memory. */
function nextBatchSize(rows: Row[], pageSize: number): number {
  let characters = 1;
  for (const row of rows) for (const value of row) characters += value?.length ?? 0;
  const fitting = Math.floor((BATCH_CHARACTERS * rows.length) / characters);
  return Math.max(1, Math.min(pageSize, fitting, 4 * rows.length));
}

function decodeRow(row: Row, columns: Column[]): Row {
  return row.map((value, index) => value && (columns[index]?.decode?.(value) ?? value));
}

/** One statement's rows in the order of their ids, which shows a repeat without a set of all. */
export async function* scan(session: SqlSession, request: Scan): AsyncGenerator<Row[]> {
  const { bound, columns, pageSize } = request;
  const read = await session.stream(statementOf(session, request), bound?.values ?? []);
  let rows = await read(Math.min(FIRST_BATCH, pageSize));
  while (rows.length > 0) {
    yield rows.map((row) => decodeRow(row, columns));
    rows = await read(nextBatchSize(rows, pageSize));
  }
}
