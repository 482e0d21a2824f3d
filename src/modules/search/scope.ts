import type { Conditions, Sql } from '../../infra/database/sql.js';
import type { Readers } from '../documents/access/readers.js';
import type { SearchRequest } from './search.schemas.js';

/** What a hit must be at the moment of the answer, whatever an index or a store holds. */
export interface Scope {
  baseId: number;
  visible: Awaited<ReturnType<Readers['resolve']>>;
  filter: SearchRequest['filter'];
}

/** Finds the scope anew for each use, as rights may change while a search waits for a store. */
export interface ScopeReader {
  /** For what is checked again later, and so needs no snapshot. */
  peek: () => Promise<Scope>;
  /** Runs `work` in a snapshot, with the scope as it is in that snapshot. */
  within: <T>(work: (sql: Sql, scope: Scope) => Promise<T>) => Promise<T>;
}

const METADATA = 'coalesce(s.metadata || d.metadata, d.metadata)';

/** Every name by which the person may read something. Undefined where nobody is named. */
export function listReaderNames({ visible: { reader } }: Scope): string[] | undefined {
  return reader?.names.concat(reader.sources.flatMap(({ names }) => names));
}

function addFilter(where: Conditions, filter: Scope['filter']): void {
  const { sourceId, updatedAfter, updatedBefore, metadata = {} } = filter;
  if (sourceId) where.add(`d.source_id = ANY(${where.bind(sourceId)})`);
  if (updatedAfter) where.add(`d.updated_at > ${where.bind(new Date(updatedAfter))}`);
  if (updatedBefore) where.add(`d.updated_at < ${where.bind(new Date(updatedBefore))}`);
  for (const [field, value] of Object.entries(metadata)) {
    const ways = [value, [value]].map((given) => JSON.stringify({ [field]: given }));
    where.add(`${METADATA} @> ANY(${where.bind(ways)}::jsonb[])`);
  }
}

/**
 * The condition that the knowledge base has chunk `c`. The base is compared outside the subquery,
 * or the planner walks all its changes for each chunk while its statistics take it for empty.
 */
export function isStored(baseId: string): string {
  return `${baseId} IN (SELECT e.knowledge_base_id FROM changes e
    WHERE (e.document_id, e.id) = (c.document_id, c.id) AND e.deleted_at IS NULL OFFSET 0)`;
}

/**
 * The condition that chunk `c` is stored and within the scope. It takes over the conditions of
 * `where`. `OFFSET 0` makes it one lookup for each chunk, where the planner might read whole tables.
 */
export function isServed(where: Conditions, { baseId, visible, filter }: Scope): string {
  visible.restrict(where);
  addFilter(where, filter);
  return `EXISTS (
      SELECT FROM (SELECT * FROM documents WHERE id = c.document_id OFFSET 0) d
      JOIN sources s ON s.id = d.source_id WHERE ${where.sql} OFFSET 0)
    AND ${isStored(where.bind(baseId))}`;
}
