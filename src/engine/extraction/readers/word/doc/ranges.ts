/** A "Plc": positions in order, with a record of fixed size for the range that each one starts. */
export interface Range {
  start: number;
  end: number;
  record: Buffer;
}

export function readRanges(bytes: Buffer, recordBytes: number): Range[] {
  const count = Math.max(0, Math.floor((bytes.length - 4) / (4 + recordBytes)));
  const records = bytes.subarray((count + 1) * 4);
  return Array.from({ length: count }, (_, index) => ({
    start: bytes.readUInt32LE(index * 4),
    end: bytes.readUInt32LE(index * 4 + 4),
    record: records.subarray(index * recordBytes, (index + 1) * recordBytes),
  }));
}

/** The first range that ends after `position`, which may start after it too. */
export function findRange<Found extends { end: number }>(
  ranges: readonly Found[],
  position: number,
): Found | undefined {
  let low = 0;
  let high = ranges.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ranges[middle]?.end ?? 0) > position) high = middle;
    else low = middle + 1;
  }
  return ranges[low];
}
