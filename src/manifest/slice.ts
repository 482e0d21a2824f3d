import { withAttributes } from './templates/members.js';
import type { Dict } from './values/value.js';

/** One part of a stream that is read by itself: a partition, within a window of the cursor. */
export interface Slice {
  partition: Dict;
  window: Dict;
  /** Values for templates that are not part of the partition's identity. */
  extra: Dict;
  /** Whether the record lies within what the cursor asks for. */
  wants?: (record: Dict) => boolean;
  /** The first page, where the parent's record already holds it. */
  firstPage?: unknown;
}

export const WHOLE: Slice = { partition: {}, window: {}, extra: {} };

export const withExtra = (slice: Slice, extra: Dict): Slice => ({
  ...slice,
  extra: { ...slice.extra, ...extra },
});

/** The variables through which templates see a slice. */
export function sliceVariables({ partition, window, extra }: Slice): Dict {
  const attributes = {
    partition,
    _partition: partition,
    cursor_slice: window,
    extra_fields: extra,
  };
  return { ...extra, stream_slice: withAttributes({ ...partition, ...window }, attributes) };
}
