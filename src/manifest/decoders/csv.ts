import { Readable } from 'node:stream';
import { messageOf } from '../../base/errors.js';
import { looksLikeHtml } from '../../sdk/network/response-body.js';
import type { Definition } from '../loading/definition.js';
import { unescape } from '../values/python-text.js';
import type { Dict } from '../values/value.js';
import { textReader, UndecodableError, type Decoder } from './decoder.js';

const CHUNK_BYTES = 256 * 1024;
const BATCH_SIZE = 1000;

function* chunksOf(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES)
    yield bytes.subarray(start, start + CHUNK_BYTES);
}

/** Rows as records, named by the first row. A cell that is missing or among `nulls` is null. */
export async function* csvRecords(
  text: string,
  delimiter: string,
  nulls: string[],
): AsyncGenerator<Dict[]> {
  if (looksLikeHtml(text.slice(0, 100))) throw new UndecodableError('it is a web page, not CSV');
  const { parse } = await import('csv-parse');
  const parser = parse({
    delimiter,
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    record_delimiter: ['\r\n', '\n', '\r'],
  });
  const rows: AsyncIterable<string[]> = Readable.from(chunksOf(Buffer.from(text))).pipe(parser);
  const valueOf = (cell?: string) => (cell === undefined || nulls.includes(cell) ? null : cell);
  let names: string[] | undefined;
  let batch: Dict[] = [];
  try {
    for await (const row of rows) {
      if (names) batch.push(Object.fromEntries(names.map((name, at) => [name, valueOf(row[at])])));
      names ??= row;
      if (batch.length < BATCH_SIZE) continue;
      yield batch;
      batch = [];
    }
  } catch (error) {
    throw new UndecodableError(`it is not CSV: ${messageOf(error)}`);
  }
  yield batch;
}

export function csv(definition: Definition): Decoder {
  const textOf = textReader(definition);
  const delimiter = unescape(definition.text('delimiter', ',')) || ',';
  const nulls = definition.texts('set_values_to_none', []);
  return (reply) => csvRecords(textOf(reply), delimiter, nulls);
}
