import { z } from 'zod';
import type { Choice, Connection, ConnectorContext, Json, Page } from '../../contract/connector.js';
import { ConnectorError } from '../../../base/errors.js';
import type { SqlConfig } from './config.js';
import { newestEdit, pollBound } from './edit-times.js';
import { resolveRelations } from './relations.js';
import type { Relation } from './relations.js';
import { rowReader } from './row-item.js';
import { rowKeys } from './row-keys.js';
import { scan } from './scan.js';
import type { Bound } from './scan.js';
import type { SqlSession } from './session.js';
import { mapInSeries } from '../../../base/map-in-series.js';

/** The newest edit of each relation, by its label. */
const cursorSchema = z.record(z.string(), z.string().nullable());
const checkpointSchema = z.object({
  relation: z.string(),
  /** The first id column of the last row stored. */
  from: z.string().optional(),
  cursor: cursorSchema,
});

/** What PostgreSQL and MySQL share. Each call has a session, and so a transaction, of its own. */
export class SqlConnection implements Connection {
  readonly poll?: (cursor: Json) => AsyncIterable<Page>;

  constructor(
    private readonly config: SqlConfig,
    private readonly context: ConnectorContext,
    private readonly openSession: () => Promise<SqlSession>,
  ) {
    if (config.updatedAtColumn === undefined) return;
    this.poll = (cursor) =>
      this.reading((session, relations) => this.changes(session, relations, cursor));
  }

  async test(): Promise<void> {
    const session = await this.open();
    try {
      for (const relation of await resolveRelations(session, this.config)) {
        // Finds an id that cannot be sorted, without sorting anything.
        const order = relation.ids.map(({ name }) => `source.${session.quote(name)}`).join(', ');
        await session.query(`SELECT 1 FROM ${relation.from} ORDER BY ${order} LIMIT 0`);
      }
    } finally {
      await session.close();
    }
  }

  async discover(): Promise<Choice[]> {
    const session = await this.open();
    const tables = await session.tables().finally(() => session.close());
    return tables.map(({ name, isView }) => {
      return { field: 'tables', value: name, label: name, description: isView ? 'View' : 'Table' };
    });
  }

  load(checkpoint?: Json): AsyncIterable<Page> {
    return this.reading((session, relations) => this.everything(session, relations, checkpoint));
  }

  snapshot(): AsyncIterable<string[]> {
    return this.reading((session, relations) => this.keys(session, relations));
  }

  private open(): Promise<SqlSession> {
    return this.context.network.retry(this.openSession);
  }

  private async *reading<T>(
    read: (session: SqlSession, relations: Relation[]) => AsyncIterable<T>,
  ): AsyncIterable<T> {
    const session = await this.open();
    try {
      yield* read(session, await resolveRelations(session, this.config));
    } finally {
      await session.close();
    }
  }

  private async *everything(session: SqlSession, relations: Relation[], checkpoint?: Json) {
    const resumed = checkpointSchema.safeParse(checkpoint).data;
    const cursor = resumed?.cursor ?? (await cursorOf(session, relations));
    const start = relations.findIndex(({ label }) => label === resumed?.relation);

    for (const relation of relations.slice(Math.max(0, start))) {
      const column = relation.ids[0]?.seekable ? relation.ids[0] : undefined;
      const value = relation.label === resumed?.relation ? resumed.from : undefined;
      const bound = column && value !== undefined ? { column, value } : undefined;
      for await (const { items, lastId } of this.items(session, relation, bound)) {
        yield { items, checkpoint: { relation: relation.label, from: column && lastId, cursor } };
      }
    }
    if (this.poll) yield { items: [], cursor };
  }

  private async *changes(session: SqlSession, relations: Relation[], stored: Json) {
    const last = cursorSchema.safeParse(stored).data;
    if (!last) throw new ConnectorError('cursor_expired', 'The stored cursor is not readable.');
    const cursor = await cursorOf(session, relations);
    const overlapMs = this.config.overlapSeconds * 1000;

    for (const relation of relations) {
      const bound = pollBound(relation.updatedAt, last[relation.label] ?? null, overlapMs);
      for await (const { items } of this.items(session, relation, bound)) yield { items };
    }
    yield { items: [], cursor };
  }

  private async *items(session: SqlSession, relation: Relation, bound?: Bound) {
    const { contentFormat, pageSize } = this.config;
    const { columns, toItem } = rowReader(relation, contentFormat);
    const keyOf = rowKeys(relation);
    for await (const rows of scan(session, { relation, columns, bound, pageSize })) {
      const items = await mapInSeries(rows, (row) => toItem(keyOf(row), row));
      yield { items, lastId: rows.at(-1)?.[0] ?? undefined };
    }
  }

  private async *keys(session: SqlSession, relations: Relation[]) {
    const { pageSize } = this.config;
    for (const relation of relations) {
      const keyOf = rowKeys(relation);
      for await (const rows of scan(session, { relation, columns: relation.ids, pageSize })) {
        yield rows.map(keyOf);
      }
    }
  }
}

async function cursorOf(session: SqlSession, relations: Relation[]) {
  const cursor: z.infer<typeof cursorSchema> = {};
  for (const relation of relations) cursor[relation.label] = await newestEdit(session, relation);
  return cursor;
}
