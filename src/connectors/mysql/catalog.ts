import mysql from 'mysql2';
import type { FieldPacket } from 'mysql2';
import type { Column, Kind, Table } from '../../sdk/families/sql/session.js';
import type { Client } from './client.js';

const { Types } = mysql;
const BINARY_CHARSET = 63;
const ENUM_OR_SET_FLAGS = 256 | 2048;

const TYPES_BY_KIND: [Kind, number[]][] = [
  ['integer', [Types.TINY, Types.SHORT, Types.INT24, Types.LONG, Types.YEAR]],
  ['bigint', [Types.LONGLONG, Types.BIT]],
  ['decimal', [Types.DECIMAL, Types.NEWDECIMAL, Types.FLOAT, Types.DOUBLE]],
  ['time', [Types.DATE, Types.NEWDATE, Types.DATETIME, Types.TIMESTAMP]],
  ['json', [Types.JSON]],
  ['text', [Types.TIME, Types.NULL]],
];

export const quote = (name: string) => `\`${name.replaceAll('`', '``')}\``;

function kindOf(field: FieldPacket): Kind {
  // MariaDB's JSON is a LONGTEXT with a mark.
  if ('extendedFormat' in field && field.extendedFormat === 'json') return 'json';
  const kind = TYPES_BY_KIND.find(([, types]) => types.includes(field.columnType ?? -1))?.[0];
  return kind ?? (field.characterSet === BINARY_CHARSET ? 'binary' : 'text');
}

/** The server prints each value, so that none passes through a JavaScript number or date. */
function selectorOf({ name, columnType }: FieldPacket, kind: Kind): string {
  const stored = `source.${quote(name)}`;
  if (kind === 'binary') return `CAST(${stored} AS BINARY)`;
  if (columnType === Types.TIMESTAMP) {
    // The session keeps the server's time zone, which its views rely on. A zero date has no zone.
    const seconds = `UNIX_TIMESTAMP(${stored})`;
    const utc = `TIMESTAMP '1970-01-01 00:00:00' + INTERVAL ${seconds} SECOND`;
    return `IF(${seconds} > 0, CAST(${utc} AS CHAR), CAST(${stored} AS CHAR))`;
  }
  return `CAST(${stored}${columnType === Types.BIT ? ' + 0' : ''} AS CHAR)`;
}

/** Times are compared on the local clock, so this reaches back where that is about to be put back. */
function toLocalTime(seconds: number): string {
  return `LEAST(FROM_UNIXTIME(${seconds}), FROM_UNIXTIME(${seconds + 3600}) - INTERVAL 1 HOUR)`;
}

export function toColumn(field: FieldPacket): Column {
  const kind = kindOf(field);
  // An ENUM sorts by position but compares as text, and a long text sorts by its start alone.
  const isPlain = !(Number(field.flags) & ENUM_OR_SET_FLAGS) && field.columnType !== Types.BLOB;
  const seekable = isPlain && ['integer', 'bigint', 'text'].includes(kind);
  const toOperand = field.columnType === Types.TIMESTAMP ? toLocalTime : undefined;
  return { name: field.name, kind, selector: selectorOf(field, kind), seekable, toOperand };
}

export async function listTables(client: Client): Promise<Table[]> {
  const { rows } = await client.run(
    `SELECT CAST(table_schema AS CHAR), CAST(table_name AS CHAR), table_type = 'VIEW'
     FROM information_schema.tables WHERE table_schema = DATABASE() ORDER BY 2`,
  );
  return rows.map(([database, table, isView]) => ({
    name: `${table}`,
    qualifiedName: `${database}.${table}`,
    reference: quote(`${table}`),
    isView: isView === '1',
  }));
}

export async function readTableStructure(client: Client, { name }: Table) {
  const columns = await client.run(
    `SELECT CAST(column_name AS CHAR) FROM information_schema.columns
     WHERE table_schema = DATABASE() AND table_name = ?
       AND privileges LIKE '%select%'
     ORDER BY ordinal_position`,
    [name],
  );
  const primaryKey = await client.run(
    `SELECT CAST(column_name AS CHAR) FROM information_schema.statistics
     WHERE table_schema = DATABASE() AND table_name = ? AND index_name = 'PRIMARY'
     ORDER BY seq_in_index`,
    [name],
  );
  return { columns: columns.rows.map(String), primaryKey: primaryKey.rows.map(String) };
}
