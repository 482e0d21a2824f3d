import { ConnectorError } from '../../base/errors.js';
import type { Owner } from '../context.js';
import { PaginationReset } from '../http/send.js';
import type { Definition } from '../loading/definition.js';
import type { Slice } from '../slice.js';
import { equals } from '../templates/comparison.js';
import type { Dict } from '../values/value.js';

type Read = (slice: Slice) => AsyncIterable<Dict[]>;

/**
 * Starts a slice's pages again when an error handler or a limit of records asks for it: from the
 * newest record read, or else once from the top.
 */
export function withPaginationReset(
  definition: Definition | undefined,
  owner: Owner,
  read: Read,
): Read {
  const splits =
    definition?.choice('action', ['SPLIT_USING_CURSOR', 'RESET']) === 'SPLIT_USING_CURSOR';
  const limit = definition?.optionalChild('limits')?.number('number_of_records', 0) || Infinity;

  return async function* (whole) {
    let slice = whole;
    for (let repeats = splits ? 0 : 1; ;) {
      let [rest, count] = [slice, 0];
      try {
        for await (const records of read(slice)) {
          yield records;
          if (splits) rest = owner.cursor?.after?.(rest, records) ?? rest;
          count += records.length;
          if (count >= limit) break;
        }
        if (count < limit) return;
      } catch (error) {
        if (!(error instanceof PaginationReset)) throw error;
      }
      if (equals(rest.window, slice.window) && repeats-- === 0) {
        throw new ConnectorError(
          'remote',
          `The paging of "${owner.name}" was reset without getting any further.`,
        );
      }
      slice = rest;
    }
  };
}
