import type { Definition } from '../loading/definition.js';
import { tryParseJson } from '../values/json.js';
import { valuesAt } from '../values/paths.js';
import { listOf } from '../values/value.js';
import { inBatches } from '../../base/in-batches.js';
import { BATCH_SIZE, textReader, UndecodableError, type Decoder } from './decoder.js';

function* linesOf(text: string): Generator<string> {
  for (const [line] of text.matchAll(/[^\r\n]+/g)) yield line;
}

function parsed(body: unknown): unknown {
  if (body === undefined) throw new UndecodableError('it is not JSON');
  return body;
}

export const json = (): Decoder => (reply) => [listOf(parsed(reply.json()))];

export function jsonItems(definition: Definition): Decoder {
  const textOf = textReader(definition);
  // In the notation of Python's ijson, `item` is each item of a list.
  const path = definition
    .text('items_path')
    .split('.')
    .map((key) => (key === 'item' ? '*' : key));
  return (reply) =>
    inBatches(valuesAt(parsed(tryParseJson(textOf(reply))), path).flat(), BATCH_SIZE);
}

export function jsonLines(): Decoder {
  return function* (reply) {
    let broken = 0;
    for (const batch of inBatches(linesOf(reply.text()), BATCH_SIZE)) {
      const values = batch.filter((line) => line.trim()).map(tryParseJson);
      broken += values.filter((value) => value === undefined).length;
      yield values.filter((value) => value !== undefined);
    }
    if (broken > 0) throw new UndecodableError(`${broken} of its lines are not JSON`);
  };
}

export function lines(): Decoder {
  return function* (reply) {
    for (const batch of inBatches(linesOf(reply.text()), BATCH_SIZE))
      yield batch.map((record) => ({ record }));
  };
}
