import { ConnectorError } from '../../../base/errors.js';
import type { Part } from '../../parts/part.js';
import type { SqlConfig } from './config.js';
import { tablePrefix } from './row-keys.js';
import type { Column, SqlSession, Table } from './session.js';

/** A table or the query, with the part that each of its columns plays. */
export interface Relation {
  /** Absent for the query. */
  table?: string;
  /** For messages. */
  label: string;
  /** What follows `FROM`. It is always called `source`. */
  from: string;
  ids: Column[];
  title?: Column;
  url?: Column;
  updatedAt?: Column;
  content: Column[];
  metadata: Column[];
  /** By part of the access list. Empty where the rows have none. */
  access: Map<string, Column>;
}

/** Its id is the name in the config, which stays known when the table is out of sight. */
export interface RelationPart extends Part {
  /** Checks the names in the config against the database. */
  resolve(session: SqlSession): Promise<Relation>;
}

const tableLabel = (name: string) => `the table "${name}"`;
const toKeyName = ({ name, keyName }: Table) => keyName ?? name;

const TITLE_NAMES = ['title', 'name', 'subject'];
const NAMES_SHOWN = 20;

/** The exact name, or else the only one that differs in case alone. */
function named<T extends { name: string }>(candidates: T[], name: string): T | undefined {
  const alike = candidates.filter((each) => each.name.toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? alike[0] : alike.find((each) => each.name === name);
}

function some(candidates: { name: string }[]): string {
  const shown = candidates.slice(0, NAMES_SHOWN).map(({ name }) => name);
  return `${shown.join(', ') || 'none'}${candidates.length > NAMES_SHOWN ? ' and more' : ''}`;
}

type Shape = Pick<Relation, 'table' | 'label' | 'from'> & { columns: Column[]; key: string[] };

function assignColumns({ columns, key, ...relation }: Shape, config: SqlConfig): Relation {
  const column = (field: keyof SqlConfig) => (name: string) => {
    const found = named(columns, name);
    if (found) return found;
    const reason = `There is no readable column "${name}" in ${relation.label}`;
    throw new ConnectorError('config', `${reason}. Set ${field} from these: ${some(columns)}.`);
  };
  const optional = (field: 'titleColumn' | 'urlColumn' | 'updatedAtColumn') =>
    config[field] === undefined ? undefined : column(field)(config[field]);

  const updatedAt = optional('updatedAtColumn');
  if (updatedAt && !['time', 'integer', 'bigint'].includes(updatedAt.kind)) {
    const reason = `The column "${updatedAt.name}" of ${relation.label} is not a date or an integer`;
    throw new ConnectorError('config', `${reason}. Choose another updatedAtColumn.`);
  }
  const access = new Map(
    Object.entries(config.accessColumns ?? {}).map(([part, name]) => [
      part,
      column('accessColumns')(name),
    ]),
  );
  const described = [updatedAt, ...access.values()];
  const isContent = (each: Column) => each.kind !== 'binary' && !described.includes(each);
  return {
    ...relation,
    ids: (config.idColumns ?? (key.length > 0 ? key : ['id'])).map(column('idColumns')),
    title: optional('titleColumn') ?? TITLE_NAMES.map((name) => named(columns, name)).find(Boolean),
    url: optional('urlColumn'),
    updatedAt,
    content: config.contentColumns?.map(column('contentColumns')) ?? columns.filter(isContent),
    metadata: config.metadataColumns.map(column('metadataColumns')),
    access,
  };
}

function findTable(tables: Table[], name: string): Table | undefined {
  const qualified = tables.map((table) => ({ name: table.qualifiedName, table }));
  return named(tables, name) ?? named(qualified, name)?.table;
}

async function tableShape(session: SqlSession, table: Table): Promise<Shape> {
  const from = `${table.reference} AS source`;
  const { columns: readable, primaryKey: key } = await session.structure(table);
  // With no readable column, `*` has the server say why.
  const list = readable.map((name) => session.quote(name)).join(', ') || '*';
  const columns = await session.describe(`SELECT ${list} FROM ${from}`);
  return { table: toKeyName(table), label: tableLabel(toKeyName(table)), from, columns, key };
}

/** As a subquery it can be neither a second statement nor anything but a SELECT. */
async function queryShape(session: SqlSession, query: string): Promise<Shape> {
  const from = `(\n${query.replace(/;\s*(--[^\n'"]*\s*)?$/, '')}\n) AS source`;
  const columns = await session.describe(`SELECT * FROM ${from}`);
  return { label: 'the query', from, columns, key: [] };
}

function refuseEqualKeys(parts: RelationPart[]): RelationPart[] {
  const owners = new Map<string | undefined, string>();
  for (const { id, keyPrefix } of parts) {
    const other = keyPrefix && owners.get(keyPrefix);
    if (other) {
      const reason = `The tables "${other}" and "${id}" would have the same keys`;
      throw new ConnectorError('config', `${reason}. Give one of them another name in keyNames.`);
    }
    owners.set(keyPrefix, id);
  }
  return parts;
}

export async function findRelations(
  session: SqlSession,
  config: SqlConfig,
): Promise<RelationPart[]> {
  const { query } = config;
  if (query) {
    const resolve = async (on: SqlSession) => assignColumns(await queryShape(on, query), config);
    return [{ id: 'query', label: 'the query', resolve }];
  }

  const tables = await session.tables();
  if (config.tables.length === 0) {
    throw new ConnectorError('config', `Set query, or tables from these: ${some(tables)}.`);
  }
  const parts = new Map<Table | string, RelationPart>();
  for (const name of config.tables) {
    const table = findTable(tables, name);
    parts.set(table ?? name, {
      id: name,
      label: tableLabel(table ? toKeyName(table) : name),
      keyPrefix: table && tablePrefix(toKeyName(table)),
      async resolve(on) {
        if (table) return assignColumns(await tableShape(on, table), config);
        const reason = `There is no table "${name}" in the database "${config.database}"`;
        throw new ConnectorError('not_found', `${reason}. The user sees these: ${some(tables)}.`);
      },
    });
  }
  return refuseEqualKeys([...parts.values()]);
}
