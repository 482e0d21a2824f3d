import type { Json, Page } from '../contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { ADVICE_WHEN_LOST, hasCode } from '../network/responses.js';
import { readState } from '../contract/stored-state.js';
import type { Container, ContainerReader } from './container.js';
import {
  checkpointSchema,
  ending,
  marksSchema,
  newMark,
  refusalOf,
  type Mark,
  type Marks,
} from './marks.js';
import { isLoadDue } from './reloads.js';

/** Joins the listings of containers into those of a source. One that refuses stops no other. */
export class ContainerListings<One extends Container> {
  constructor(private readonly reader: ContainerReader<One>) {}

  async *load(checkpoint?: Json): AsyncIterable<Page> {
    const { marks, within } = readState(checkpointSchema, checkpoint ?? { marks: {} });
    // The unfinished one goes first: a checkpoint within another would pass it off as done.
    const rank = ({ id }: One) => (id === within?.id ? 0 : 1);
    const containers = (await this.reader.list()).toSorted((a, b) => rank(a) - rank(b));
    const refusals: ConnectorError[] = [];
    // A run that resumed behind a refusal would not know of it.
    const reached = (at?: typeof within) =>
      refusals.length > 0 ? {} : { checkpoint: { marks: { ...marks }, ...(at && { within: at }) } };

    for (const container of containers) {
      const { id } = container;
      const resumeAt = within?.id === id ? within.at : undefined;
      if (id in marks && resumeAt === undefined) continue;
      let mark = marks[id] ?? newMark(container);
      // A cursor from the resumed part would lie past edits to the part before it.
      const keepsCursor = resumeAt !== undefined && mark.cursor !== null;
      try {
        const pages = this.pages(container, resumeAt);
        for await (const { cursor, checkpoint: at, incomplete, ...page } of pages) {
          if (cursor !== undefined && !keepsCursor) mark = { ...mark, cursor };
          if (incomplete !== undefined) mark = { ...mark, gap: incomplete };
          marks[id] = mark;
          yield at === undefined ? page : { ...page, ...reached({ id, at }) };
        }
        marks[id] = mark;
        yield { items: [], ...reached() };
      } catch (error) {
        refusals.push(refusalOf(container.label, error));
        marks[id] = newMark(container);
      }
    }
    yield ending(marks, refusals, containers.length);
  }

  async *poll(cursor: Json): AsyncIterable<Page> {
    const before = readState(marksSchema, cursor);
    const containers = new Map((await this.reader.list()).map((one) => [one.id, one]));
    const marks: Marks = {};
    const refusals: ConnectorError[] = [];
    const ids = new Set([...containers.keys(), ...Object.keys(before)]);

    for (const id of ids) {
      const container = containers.get(id);
      const mark = before[id];
      try {
        if (container) {
          marks[id] = yield* this.catchUp(container, mark);
        } else {
          await this.reader.confirmGone?.(id);
          yield { items: [], snapshotDue: true };
        }
      } catch (error) {
        const advice = container ? undefined : ADVICE_WHEN_LOST;
        refusals.push(refusalOf(container?.label ?? mark?.label ?? id, error, advice));
        if (mark) marks[id] = mark;
      }
    }
    yield ending(marks, refusals, ids.size);
  }

  async *snapshot(): AsyncIterable<string[]> {
    for (const container of await this.reader.list()) {
      try {
        yield* this.reader.snapshot?.(container) ?? keysOf(this.pages(container));
      } catch (error) {
        throw refusalOf(container.label, error);
      }
    }
  }

  /** Page tokens expire, in a checkpoint or while a slow page is stored. Then it starts over. */
  private async *pages(container: One, checkpoint?: Json): AsyncIterable<Page> {
    try {
      yield* this.reader.load(container, checkpoint);
    } catch (error) {
      if (!hasCode(error, 'cursor_expired')) throw error;
      yield* this.reader.load(container);
    }
  }

  private async *catchUp(container: One, mark?: Mark): AsyncGenerator<Page, Mark> {
    const reloadDays = container.pollsExactly ? 0 : this.reader.reloadDays;
    if (mark && !isLoadDue(mark, reloadDays) && this.reader.poll) {
      try {
        const polled = this.reader.poll(container, mark.cursor);
        return yield* advancing({ ...mark, label: container.label }, polled);
      } catch (error) {
        if (!hasCode(error, 'cursor_expired')) throw error;
      }
    }
    // The deletions that this poll would have shown are known to a snapshot only.
    if (mark) yield { items: [], snapshotDue: true };
    return yield* advancing(newMark(container), this.pages(container));
  }
}

async function* advancing(mark: Mark, pages: AsyncIterable<Page>): AsyncGenerator<Page, Mark> {
  let { cursor, gap } = mark;
  for await (const page of pages) {
    if (page.cursor !== undefined) cursor = page.cursor;
    gap ??= page.incomplete;
    yield { ...page, cursor: undefined, checkpoint: undefined, incomplete: undefined };
  }
  return { ...mark, cursor, ...(gap !== undefined && { gap }) };
}

async function* keysOf(pages: AsyncIterable<Page>): AsyncIterable<string[]> {
  for await (const { items, failed = [], incomplete } of pages) {
    if (incomplete !== undefined) throw new ConnectorError('remote', incomplete);
    yield [...items, ...failed].map(({ key }) => key);
  }
}
