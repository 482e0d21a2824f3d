import type { Gap, Json, Page } from '../contract/connector.js';
import { toSnapshot } from '../contract/page.js';
import { ADVICE_WHEN_LOST, hasCode } from '../network/responses.js';
import { readState } from '../contract/stored-state.js';
import type { Container, ContainerReader } from './container.js';
import {
  checkpointSchema,
  lastPage,
  marksSchema,
  newMark,
  toGap,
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
    const refusals: Gap[] = [];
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
        for await (const { cursor, checkpoint: at, gaps = [], ...page } of pages) {
          if (cursor !== undefined && !keepsCursor) mark = { ...mark, cursor };
          if (gaps[0]) mark = { ...mark, gap: gaps[0].message };
          marks[id] = mark;
          yield { ...page, partId: id, ...(at !== undefined && reached({ id, at })) };
        }
        marks[id] = mark;
        yield { items: [], ...reached() };
      } catch (error) {
        refusals.push(toGap(container, error));
        marks[id] = newMark(container);
      }
    }
    yield lastPage(marks, refusals, containers.length);
  }

  async *poll(cursor: Json): AsyncIterable<Page> {
    const before = readState(marksSchema, cursor);
    const containers = new Map((await this.reader.list()).map((one) => [one.id, one]));
    const marks: Marks = {};
    const refusals: Gap[] = [];
    const ids = new Set([...containers.keys(), ...Object.keys(before)]);

    for (const id of ids) {
      const container = containers.get(id);
      const mark = before[id];
      try {
        if (container) {
          marks[id] = yield* this.catchUp(container, mark);
        } else {
          await this.reader.confirmGone?.(id);
          yield { items: [], removed: { unnamed: true } };
        }
      } catch (error) {
        const advice = container ? undefined : ADVICE_WHEN_LOST;
        refusals.push(toGap(container ?? { id, label: mark?.label ?? id }, error, advice));
        if (mark) marks[id] = mark;
      }
    }
    yield lastPage(marks, refusals, ids.size);
  }

  async *snapshot(): AsyncIterable<string[] | Gap> {
    for (const container of await this.reader.list()) {
      try {
        yield* this.reader.snapshot?.(container) ?? toSnapshot(this.pages(container));
      } catch (error) {
        yield toGap(container, error);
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
        return yield* advancing(container, { ...mark, label: container.label }, polled);
      } catch (error) {
        if (!hasCode(error, 'cursor_expired')) throw error;
      }
    }
    // The deletions that this poll would have shown are known to a snapshot only.
    if (mark) yield { items: [], removed: { unnamed: true } };
    return yield* advancing(container, newMark(container), this.pages(container));
  }
}

async function* advancing(
  { id }: Container,
  mark: Mark,
  pages: AsyncIterable<Page>,
): AsyncGenerator<Page, Mark> {
  let { cursor, gap } = mark;
  for await (const page of pages) {
    if (page.cursor !== undefined) cursor = page.cursor;
    gap ??= page.gaps?.[0]?.message;
    yield { ...page, partId: id, cursor: undefined, checkpoint: undefined, gaps: undefined };
  }
  return { ...mark, cursor, ...(gap !== undefined && { gap }) };
}
