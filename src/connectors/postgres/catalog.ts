import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import pg from 'pg';
import type { Column, Kind, Table } from '../../sdk/families/sql/session.js';
import type { Client } from './client.js';

const { builtins } = pg.types;
const TIMESTAMPTZ: number = builtins.TIMESTAMPTZ;
const KINDS = new Map<number, Kind>([
  [builtins.BOOL, 'boolean'],
  [builtins.BYTEA, 'binary'],
  [builtins.INT2, 'integer'],
  [builtins.INT4, 'integer'],
  [builtins.INT8, 'bigint'],
  [builtins.NUMERIC, 'decimal'],
  [builtins.FLOAT4, 'decimal'],
  [builtins.FLOAT8, 'decimal'],
  [builtins.DATE, 'time'],
  [builtins.TIMESTAMP, 'time'],
  [builtins.TIMESTAMPTZ, 'time'],
  [builtins.JSON, 'json'],
  [builtins.JSONB, 'json'],
]);

export const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;

/** Encodings that can store bytes without a UTF-8 form, one of which would end the statement. */
const LAX_ENCODING = /^(SQL_ASCII|WIN\d+)$/;

/** Has the server send a column's own bytes, and decodes them here. */
function asStoredBytes(column: Column, encoding: string): Column {
  const stored = column.selector;
  // Unlike a cast, `concat` prints a value as the server would send it.
  const bytes = `encode(convert_to(concat(${stored}), '${encoding}'), 'hex')`;
  function decode(hex: string): string {
    const buffer = Buffer.from(hex, 'hex');
    if (encoding !== 'SQL_ASCII') return iconv.decode(buffer, encoding);
    return isUtf8(buffer) ? buffer.toString() : iconv.decode(buffer, 'windows-1252');
  }
  const selector = `CASE WHEN num_nulls(${stored}) = 0 THEN ${bytes} END`;
  return { ...column, selector, decode, seekable: false };
}

/** The session keeps the database's time zone, which its views rely on, so the selector converts. */
function inUtc(column: Column): Column {
  const printed = `(${column.selector} AT TIME ZONE 'UTC')::text`;
  return {
    ...column,
    selector: `CASE WHEN isfinite(${column.selector})
      THEN replace(${printed} || '+00', ' BC+00', '+00 BC') ELSE ${printed} END`,
    toOperand: (seconds) => `to_timestamp(${seconds})`,
  };
}

export function toColumn({ name, dataTypeID }: pg.FieldDef, encoding: string): Column {
  const kind = KINDS.get(dataTypeID) ?? 'text';
  const stored = `source.${quote(name)}`;
  const selector = kind === 'binary' ? `encode(${stored}, 'hex')` : stored;
  const column = { name, kind, selector, seekable: kind !== 'binary' };
  if (dataTypeID === TIMESTAMPTZ) return inUtc(column);
  const isText = kind === 'text' || kind === 'json';
  return isText && LAX_ENCODING.test(encoding) ? asStoredBytes(column, encoding) : column;
}

export async function listTables(client: Client): Promise<Table[]> {
  const { rows } = await client.run(
    `SELECT n.nspname, c.relname, pg_table_is_visible(c.oid), c.relkind IN ('v', 'm')
     FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
     WHERE c.relkind IN ('r', 'p', 'f', 'v', 'm') AND n.nspname !~ '^(pg_|information_schema$)'
     ORDER BY 1, 2`,
  );
  return rows.map(([schema, table, isVisible, isView]) => ({
    name: isVisible === 't' ? `${table}` : `${schema}.${table}`,
    qualifiedName: `${schema}.${table}`,
    reference: `${quote(`${schema}`)}.${quote(`${table}`)}`,
    isView: isView === 't',
  }));
}

export async function readTableStructure(client: Client, { reference }: Table) {
  const columns = await client.run(
    `SELECT attname FROM pg_catalog.pg_attribute
     WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped
       AND has_column_privilege(attrelid, attnum, 'SELECT')
     ORDER BY attnum`,
    [reference],
  );
  const primaryKey = await client.run(
    `SELECT attname FROM pg_catalog.pg_constraint
     JOIN pg_catalog.pg_attribute ON attrelid = conrelid AND attnum = ANY (conkey)
     WHERE conrelid = $1::regclass AND contype = 'p'
     ORDER BY array_position(conkey, attnum)`,
    [reference],
  );
  return { columns: columns.rows.map(String), primaryKey: primaryKey.rows.map(String) };
}
