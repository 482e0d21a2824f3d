import { ConnectorError } from '../base/errors.js';
import type { Source } from './source.js';
import type { Stream } from './streams/stream.js';
import type { Dict } from './values/value.js';

export interface SampleLimits {
  pages: number;
  records: number;
}

/** The first records of a stream, and the state that the slices read to their end give. */
export async function sample(
  stream: Stream,
  limits: SampleLimits,
  records: Dict[] = [],
): Promise<{ records: Dict[]; state: Dict }> {
  const reading = stream.open({});
  let pages = 0;
  for await (const { batches } of reading.slices) {
    const pagesBefore = pages;
    for await (const batch of batches) {
      if (pages >= limits.pages) return { records, state: reading.state() };
      records.push(...batch.slice(0, limits.records - records.length));
      pages += 1;
      if (records.length >= limits.records) return { records, state: reading.state() };
    }
    // A slice whose answer was ignored has no page, but cost a request.
    if (pages === pagesBefore) pages += 1;
    if (pages >= limits.pages) return { records, state: reading.state() };
  }
  return { records, state: reading.finalState() };
}

/** The streams that the manifest's `check` names. */
export async function streamsToCheck(source: Source): Promise<Stream[]> {
  const check = source.root.child('check', {});
  const all = await source.streams();
  if (all.length === 0)
    throw new ConnectorError('config', 'With this config the manifest has no streams.');
  if (check.type === 'CheckDynamicStream')
    return check.flag('use_check_availability', true)
      ? all.slice(0, check.number('stream_count'))
      : [];

  const streams: Stream[] = [];
  for (const name of check.texts('stream_names', [])) streams.push(await source.stream(name));
  for (const entry of check.children('dynamic_streams_check_configs')) {
    const make = source.dynamic.get(entry.text('dynamic_stream_name'));
    if (!make) throw entry.errorAt('No dynamic stream has this name', 'dynamic_stream_name');
    streams.push(...(await make()).slice(0, entry.number('stream_count', Infinity)));
  }
  return source.root.has('check') ? streams : all.slice(0, 1);
}

/** Reads the first record of each stream, and throws what stands in the way. */
export async function checkStreams({ session }: Source, streams: Stream[]): Promise<Dict[][]> {
  const samples: Dict[][] = [];
  for (const stream of streams)
    samples.push((await sample(stream, { pages: 1, records: 1 })).records);
  if (session.hasUnreadData) throw new ConnectorError('remote', [...session.gaps].join(' '));
  return samples;
}
