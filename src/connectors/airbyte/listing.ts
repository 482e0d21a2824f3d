import { z } from 'zod';
import type { Source } from '../../manifest/source.js';
import type { Stream } from '../../manifest/streams/stream.js';
import { own } from '../../manifest/values/value.js';
import type { Gap, Page } from '../../sdk/contract/connector.js';
import { PartAttempts } from '../../sdk/parts/attempts.js';
import type { SourceConfig } from './config.js';
import { toMapping, toPage, toJson } from './items.js';

/** Serves as cursor and as checkpoint: each stream's state, and which streams a load has finished. */
export const position = z.object({
  states: z.record(z.string(), z.record(z.string(), z.unknown())),
  finished: z.array(z.string()).default([]),
});

export type Position = z.infer<typeof position>;

const toPart = ({ name }: Stream) => ({
  id: name,
  label: `the stream "${name}"`,
  keyPrefix: `${name}/`,
});

/** The session does not know which stream's request it was, and streams read their parents. */
const unreadAnswer = (message: string): Gap => ({
  part: 'an answer of the API',
  code: 'remote',
  message,
});

/** Reads the streams from `start`. Each page that is no page of records tells how far they are. */
export async function* list(
  source: Source,
  streams: Stream[],
  config: SourceConfig,
  start: Position,
): AsyncGenerator<Page & { reached?: Position }> {
  const { session } = source;
  const states = new Map(Object.entries(start.states));
  const finished = [...start.finished];
  const failures = new Map<Stream, unknown>();
  const reached = () => ({ states: Object.fromEntries(states), finished: [...finished] });
  const selection = streams
    .filter(({ name }) => !finished.includes(name))
    .map((stream) => ({ stream, state: own(start.states, stream.name) ?? {} }));

  for await (const event of source.read(selection)) {
    const { stream } = event;
    if (event.type === 'records') {
      const page = await toPage(
        event.records,
        stream,
        toMapping(config, stream),
        session.host.signal,
      );
      yield { ...page, partId: stream.name };
    } else if (event.type === 'failed') failures.set(stream, event.error);
    // Behind a page that could not be read, no state may move on.
    else if (event.type !== 'started' && !session.hasUnreadData) {
      if (stream.cursor) states.set(stream.name, event.state);
      if (event.type === 'finished') finished.push(stream.name);
      yield { items: [], reached: reached() };
    }
  }

  // A failed stream keeps the state that it had reached, so each poll tries it again from there.
  const attempts = new PartAttempts();
  for (const stream of streams) {
    if (failures.has(stream)) attempts.fail(toPart(stream), failures.get(stream));
    else attempts.succeed();
  }
  yield {
    items: [],
    // Where no stream has a cursor, a poll would read as much as a load and could not prune.
    ...(streams.some(({ cursor }) => cursor) && { cursor: toJson({ states: reached().states }) }),
    gaps: [...attempts.finish(), ...[...session.gaps].map(unreadAnswer)],
  };
}
