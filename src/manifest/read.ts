import { Readable } from 'node:stream';
import { merge } from './merge.js';
import type { Stream } from './streams/stream.js';
import type { Dict } from './values/value.js';

/** The state of many partitions is large, so it is not reported after each of them. */
const PARTITIONED_STATE_INTERVAL_MS = 30_000;

export type ReadEvent = { stream: Stream } & (
  | { type: 'started' }
  | { type: 'records'; records: Dict[] }
  /** Covers only records of earlier events. */
  | { type: 'state'; state: Dict }
  | { type: 'finished'; state: Dict }
  | { type: 'failed'; error: unknown }
);

export interface Selected {
  stream: Stream;
  state: Dict;
}

/** One stream's failure does not end the others. */
async function* readStream(
  { stream, state }: Selected,
  limit: number,
  signal: AbortSignal,
): AsyncGenerator<ReadEvent> {
  yield { type: 'started', stream };
  try {
    const reading = stream.open(state);
    let quietUntil = 0;
    async function* eventsOf(batches: AsyncIterable<Dict[]>): AsyncGenerator<ReadEvent> {
      for await (const records of batches)
        if (records.length > 0) yield { type: 'records', stream, records };
      if (!stream.cursor || performance.now() < quietUntil) return;
      const reached = reading.state();
      if ('use_global_cursor' in reached)
        quietUntil = performance.now() + PARTITIONED_STATE_INTERVAL_MS;
      yield { type: 'state', stream, state: reached };
    }
    async function* slices() {
      for await (const { batches } of reading.slices) yield eventsOf(batches);
    }
    yield* merge(slices(), limit);
    yield { type: 'finished', stream, state: reading.finalState() };
  } catch (error) {
    signal.throwIfAborted();
    yield { type: 'failed', stream, error };
  }
}

/** Streams that touch one group, themselves or through a parent, share a lane and take turns. */
function groupIntoLanes(selection: Selected[], groups: string[][]): Selected[][] {
  let lanes = selection.map((selected) => [selected]);
  for (const names of groups) {
    const touches = ({ stream }: Selected) =>
      [stream.name, ...stream.ancestors].some((name) => names.includes(name));
    lanes = [
      lanes.filter((lane) => lane.some(touches)).flat(),
      ...lanes.filter((lane) => !lane.some(touches)),
    ];
  }
  return lanes;
}

export function readStreams(
  selection: Selected[],
  groups: string[][],
  limit: number,
  signal: AbortSignal,
): AsyncGenerator<ReadEvent> {
  async function* readLane(lane: Selected[]): AsyncGenerator<ReadEvent> {
    for (const selected of lane) yield* readStream(selected, limit, signal);
  }
  return merge<ReadEvent>(Readable.from(groupIntoLanes(selection, groups).map(readLane)), limit);
}
