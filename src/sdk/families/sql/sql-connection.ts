import { z } from 'zod';
import type {
  Choice,
  Connection,
  ConnectorContext,
  Gap,
  Json,
  Page,
} from '../../contract/connector.js';
import { ConnectorError } from '../../../base/errors.js';
import { PartAttempts } from '../../parts/attempts.js';
import type { SqlConfig } from './config.js';
import { newestEdit, pollBound } from './edit-times.js';
import { findRelations } from './relations.js';
import type { Relation } from './relations.js';
import { rowReader } from './row-item.js';
import { rowKeys } from './row-keys.js';
import { scan } from './scan.js';
import type { Bound } from './scan.js';
import type { SqlSession } from './session.js';
import { mapInSeries } from '../../../base/map-in-series.js';

/** The newest edit of each relation, by its label. */
const cursorSchema = z.record(z.string(), z.string().nullable());
type Cursor = z.infer<typeof cursorSchema>;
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
    this.poll = (cursor) => this.changes(cursor);
  }

  async test(): Promise<void> {
    const session = await this.open();
    try {
      for (const part of await findRelations(session, this.config)) {
        const relation = await part.resolve(session);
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

  async *load(checkpoint?: Json): AsyncIterable<Page> {
    const resumed = checkpointSchema.safeParse(checkpoint).data;
    const started = { ...resumed?.cursor };
    const attempts = new PartAttempts();
    const read = (session: SqlSession, relation: Relation) => {
      const from = relation.label === resumed?.relation ? resumed.from : undefined;
      return this.everything(session, relation, started, from);
    };
    for await (const [partId, page] of this.eachRelation(attempts, read, resumed?.relation)) {
      // A run that resumed behind a failed table would take it for done.
      yield { ...page, partId, ...(attempts.gaps.length > 0 && { checkpoint: undefined }) };
    }
    const gaps = attempts.finish();
    // A poll reads every row of a table that the cursor lacks.
    for (const { part } of gaps) delete started[part];
    if (this.poll || gaps.length > 0) yield { items: [], gaps, cursor: this.poll && started };
  }

  async *snapshot(): AsyncIterable<string[] | Gap> {
    const attempts = new PartAttempts();
    const read = (session: SqlSession, relation: Relation) => this.keys(session, relation);
    for await (const [, keys] of this.eachRelation(attempts, read)) yield keys;
    yield* attempts.finish();
  }

  private open(): Promise<SqlSession> {
    return this.context.network.retry(this.openSession);
  }

  /** Gives what `read` finds in each relation from `startLabel` on, with the id of its part. */
  private async *eachRelation<T>(
    attempts: PartAttempts,
    read: (session: SqlSession, relation: Relation) => AsyncIterable<T>,
    startLabel?: string,
  ): AsyncIterable<[string, T]> {
    let session: SqlSession | undefined = await this.open();
    try {
      const parts = await findRelations(session, this.config);
      const start = parts.findIndex(({ label }) => label === startLabel);
      if (start > 0) attempts.succeed();
      for (const part of parts.slice(Math.max(0, start))) {
        session ??= await this.open();
        try {
          for await (const step of read(session, await part.resolve(session)))
            yield [part.id, step];
          attempts.succeed();
        } catch (error) {
          attempts.fail(part, error);
          // The error may have ended the transaction, or left rows on their way.
          await session.close();
          session = undefined;
        }
      }
    } finally {
      await session?.close();
    }
  }

  /** Adds the relation to `started` before its first row is read. */
  private async *everything(
    session: SqlSession,
    relation: Relation,
    started: Cursor,
    from?: string,
  ) {
    const { label, ids } = relation;
    if (!(label in started)) started[label] = await newestEdit(session, relation);
    const cursor = { ...started };
    const column = ids[0]?.seekable ? ids[0] : undefined;
    const bound =
      column && from !== undefined
        ? { column, operand: session.parameter, values: [from] }
        : undefined;
    for await (const { items, lastId } of this.items(session, relation, bound)) {
      yield { items, checkpoint: { relation: label, from: column && lastId, cursor } };
    }
  }

  private async *changes(stored: Json): AsyncIterable<Page> {
    const cursor = cursorSchema.safeParse(stored).data;
    if (!cursor) throw new ConnectorError('cursor_expired', 'The stored cursor is not readable.');
    const attempts = new PartAttempts();
    const read = (session: SqlSession, relation: Relation) => this.edits(session, relation, cursor);
    for await (const [partId, { items }] of this.eachRelation(attempts, read)) {
      yield { partId, items };
    }
    yield { items: [], gaps: attempts.finish(), cursor };
  }

  /** Moves the relation's place in `cursor` once all its edits are read. */
  private async *edits(session: SqlSession, relation: Relation, cursor: Cursor) {
    const newest = await newestEdit(session, relation);
    const overlapMs = this.config.overlapSeconds * 1000;
    const bound = pollBound(session, relation.updatedAt, cursor[relation.label] ?? null, overlapMs);
    yield* this.items(session, relation, bound);
    cursor[relation.label] = newest;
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

  private async *keys(session: SqlSession, relation: Relation) {
    const { pageSize } = this.config;
    const keyOf = rowKeys(relation);
    for await (const rows of scan(session, { relation, columns: relation.ids, pageSize })) {
      yield rows.map(keyOf);
    }
  }
}
