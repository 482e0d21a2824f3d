import { z } from 'zod';
import type { Source } from '../../manifest/source.js';
import type { Stream } from '../../manifest/streams/stream.js';
import { own } from '../../manifest/values/value.js';
import type { Page } from '../../sdk/contract/connector.js';
import { ConnectorError, messageOf } from '../../base/errors.js';
import type { SourceConfig } from './config.js';
import { toMapping, toPage, toJson } from './items.js';
import { listingGaps } from '../../sdk/contract/page.js';

/** Serves as cursor and as checkpoint: each stream's state, and which streams a load has finished. */
export const position = z.object({
  states: z.record(z.string(), z.record(z.string(), z.unknown())),
  finished: z.array(z.string()).default([]),
});

export type Position = z.infer<typeof position>;

/** An account often lacks a part of what a manifest offers. That must not stop the rest. */
const isUnavailable = (error: unknown) =>
  error instanceof ConnectorError && ['permission', 'not_found'].includes(error.code);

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
  const failures: unknown[] = [];
  const reached = () => ({ states: Object.fromEntries(states), finished: [...finished] });
  const selection = streams
    .filter(({ name }) => !finished.includes(name))
    .map((stream) => ({ stream, state: own(start.states, stream.name) ?? {} }));

  for await (const event of source.read(selection)) {
    const { stream } = event;
    if (event.type === 'records')
      yield await toPage(event.records, stream, toMapping(config, stream), session.host.signal);
    else if (event.type === 'failed') failures.push(event.error);
    // Behind a page that could not be read, no state may move on.
    else if (event.type !== 'started' && !session.hasUnreadData) {
      if (stream.cursor) states.set(stream.name, event.state);
      if (event.type === 'finished') finished.push(stream.name);
      yield { items: [], reached: reached() };
    }
  }

  const fatal = failures.find(
    (error) => !isUnavailable(error) || failures.length === streams.length,
  );
  if (fatal) throw fatal instanceof Error ? fatal : new Error(messageOf(fatal));
  const reasons = [...failures.map(messageOf), ...session.gaps];
  yield {
    items: [],
    // Where no stream has a cursor, a poll would read as much as a load and could not prune.
    ...(streams.some(({ cursor }) => cursor) && { cursor: toJson({ states: reached().states }) }),
    gaps: reasons.flatMap(listingGaps),
  };
}
