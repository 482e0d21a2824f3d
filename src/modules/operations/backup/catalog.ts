import pg from 'pg';
import type { Sql } from '../../../infra/database/sql.js';
import type { Sequence, Table } from './entries.js';

// What the database holds, as its own catalog tells, so that no list here follows the migrations.

export const quoted = pg.escapeIdentifier;

export const withColumns = ({ name, columns }: Table): string =>
  `${quoted(name)} (${columns.map(quoted).join(', ')})`;

const IS_OURS = `c.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
  AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND deptype = 'e')`;

/** Without those of extensions, and of the queue, which has its own schema and is rebuilt. */
export function allTables(sql: Sql): Promise<Table[]> {
  return sql.query<Table>(
    `SELECT c.relname AS name, ARRAY(
       SELECT attname::text FROM pg_attribute
       WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
       ORDER BY attnum) AS columns
     FROM pg_class c WHERE c.relkind = 'r' AND ${IS_OURS} ORDER BY c.relname`,
  );
}

/** Running the migrations fills their own table. */
export async function dataTables(sql: Sql): Promise<Table[]> {
  return (await allTables(sql)).filter(({ name }) => name !== 'migrations');
}

/** Unlogged tables hold work under way, which means nothing after a restore. */
export async function lastingTables(sql: Sql): Promise<Table[]> {
  const unlogged = await sql.query<{ name: string }>(
    `SELECT c.relname AS name FROM pg_class c WHERE c.relpersistence = 'u' AND ${IS_OURS}`,
  );
  return (await dataTables(sql)).filter((table) => !unlogged.some((it) => it.name === table.name));
}

export function usedSequences(sql: Sql): Promise<Sequence[]> {
  return sql.query<Sequence>(
    `SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
     WHERE schemaname = current_schema() AND last_value IS NOT NULL
       AND sequencename <> 'migrations_id_seq' ORDER BY 1`,
  );
}

export function foreignKeys(sql: Sql) {
  return sql.query<{ table: string; name: string; definition: string }>(
    `SELECT c.relname AS table, conname AS name, pg_get_constraintdef(k.oid) AS definition
     FROM pg_constraint k JOIN pg_class c ON c.oid = k.conrelid
     WHERE contype = 'f' AND conparentid = 0 AND ${IS_OURS}`,
  );
}
