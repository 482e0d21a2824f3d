const MEGABYTE = 1024 ** 2;

/** A limit in the console's unit, such as "100 MB". One that rounding would change stays in bytes. */
export function formatMegabytes(bytes: number): string {
  const megabytes = Number((bytes / MEGABYTE).toFixed(3));
  if (Math.round(megabytes * MEGABYTE) === bytes) return `${megabytes} MB`;
  return bytes === 1 ? '1 byte' : `${bytes} bytes`;
}
