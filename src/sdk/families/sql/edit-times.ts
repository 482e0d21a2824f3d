import type { Relation } from './relations.js';
import type { Bound } from './scan.js';
import type { Column, SqlSession } from './session.js';

const PRINTED_TIME = /^(\d{4}-\d\d-\d\d)(?: (\d\d:\d\d:\d\d(?:\.\d+)?))?(?:\+00)?$/;

/** Unix time in seconds, milliseconds, microseconds or nanoseconds, told apart by size. */
function ticksPerSecond(ticks: number): number {
  return [1e9, 1e6, 1e3].find((unit) => ticks >= unit * 1e8) ?? 1;
}

/** Milliseconds since 1970. A time without a zone counts as UTC. NaN for `infinity` or `0000-00-00`. */
export function momentOf(value: string): number {
  if (/^-?\d+$/.test(value)) return (Number(value) * 1000) / ticksPerSecond(Number(value));
  const [, date, time = '00:00:00'] = PRINTED_TIME.exec(value) ?? [];
  return date ? Date.parse(`${date}T${time}Z`) : NaN;
}

/** A moment in the notation of `sample`, rounded down. */
function printedLike(sample: string, column: Column, moment: number): string {
  if (column.kind === 'time') return new Date(moment).toISOString().slice(0, 19).replace('T', ' ');
  return String(BigInt(Math.floor(moment / 1000)) * BigInt(ticksPerSecond(Number(sample))));
}

function toBound(session: SqlSession, column: Column, sample: string, moment: number): Bound {
  const operand = column.toOperand?.(Math.floor(moment / 1000));
  if (operand) return { column, operand, values: [] };
  return { column, operand: session.parameter, values: [printedLike(sample, column, moment)] };
}

/**
 * A relation's cursor, taken before it is read: its newest edit that is not in the future. The
 * server's clock will not do, since the column may be filled by another clock or time zone.
 */
export async function newestEdit(session: SqlSession, relation: Relation): Promise<string | null> {
  const column = relation.updatedAt;
  if (!column) return null;
  const name = session.quote(column.name);
  async function newest(condition: string, values?: string[]) {
    const inner = `SELECT max(source.${name}) AS ${name} FROM ${relation.from} ${condition}`;
    const rows = await session.query(
      `SELECT ${column?.selector} FROM (${inner}) AS source`,
      values,
    );
    return rows[0]?.[0] ?? null;
  }

  const highest = await newest('');
  const now = await session.now();
  if (highest === null || momentOf(highest) <= now) return highest;
  const { operand, values } = toBound(session, column, highest, now);
  return newest(`WHERE source.${name} <= ${operand}`, values);
}

/** Where a poll starts. Without a usable cursor it reads every row. */
export function pollBound(
  session: SqlSession,
  column: Column | undefined,
  cursor: string | null,
  overlapMs: number,
) {
  const since = momentOf(cursor ?? '') - overlapMs;
  if (!column || cursor === null || !(since > 0)) return undefined;
  return toBound(session, column, cursor, since);
}
