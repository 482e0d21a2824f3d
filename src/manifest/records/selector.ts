import { shownUrl } from '../../sdk/network/request-url.js';
import { build, type Context } from '../context.js';
import { UndecodableError, type Decoder } from '../decoders/decoder.js';
import type { Reply } from '../http/reply.js';
import type { Definition } from '../loading/definition.js';
import { sliceVariables, type Slice } from '../slice.js';
import { copy, isDict, type Dict } from '../values/value.js';
import type { Extractor } from './extractors.js';
import { normalize } from './normalize.js';
import { applyAll } from './transformations.js';

/** Turns a response into batches of values. A body that cannot be read is a gap, not an error. */
export type Reader = (reply: Reply) => AsyncIterable<unknown[]>;

/** Filters, transforms and normalises what was extracted. */
export type Refiner = (values: unknown[], slice: Slice) => Promise<Dict[]>;

export function reader(
  extractor: Extractor,
  decoder: Decoder,
  { session, owner }: Context,
): Reader {
  return async function* (reply) {
    const { status, url } = reply.response;
    if (!reply.isOk || status === 204) return;
    try {
      yield* extractor(reply, decoder);
    } catch (error) {
      if (!(error instanceof UndecodableError)) throw error;
      if (reply.isProbe) return;
      const reason = `The answer of ${shownUrl(url)} for "${owner.name}" cannot be read: ${error.message}.`;
      session.noteGap(reply.isIgnored ? 'ignored' : 'unread', reason);
    }
  };
}

export const selectorReader = (selector: Definition, decoder: Decoder, context: Context) =>
  reader(build('extractor', selector.child('extractor'), context), decoder, context);

export function refiner(selector: Definition, { session, owner }: Context): Refiner {
  const { cursor, transformations } = owner;
  const condition = selector.optionalChild('record_filter')?.optionalTemplate('condition');
  const normalizes =
    selector.choice('schema_normalization', ['None', 'Default'], 'None') === 'Default';
  const transformsFirst = selector.flag('transform_before_filtering', cursor?.isClientSide);
  // A data feed is filtered only after paging, which must see the first old record to stop.
  const filtersByCursor = cursor?.isClientSide && !cursor.isDataFeed;
  const changesRecords = normalizes || transformations.length > 0;

  return async (values, slice) => {
    const scope = { ...sliceVariables(slice), next_page_token: null };
    const filter = (records: Dict[]) =>
      records.filter(
        (record) =>
          (!filtersByCursor || (slice.wants?.(record) ?? true)) &&
          (condition?.holds({ ...scope, record }) ?? true),
      );
    const transform = (records: Dict[]) =>
      changesRecords
        ? records.map((record) => applyAll(transformations, copy(record), scope))
        : records;

    const records = values.filter(isDict);
    if (values.some((value) => value !== null && !isDict(value))) {
      session.noteGap(
        'ignored',
        `Some records of "${owner.name}" are not objects, and were left out. Check its field_path.`,
      );
    }
    const result = transformsFirst ? filter(transform(records)) : transform(filter(records));
    const schema = normalizes ? await owner.schema?.() : undefined;
    return schema ? result.map((record) => normalize(record, schema)) : result;
  };
}
