import { isUtf8 } from 'node:buffer';
import { realpath } from 'node:fs/promises';
import { sep } from 'node:path';

/**
 * A path with one character for each byte. File names need not be UTF-8, and in this form they
 * pass through `node:path` and JSON unharmed.
 */
export type RawPath = string;

const NOT_ASCII = /[\x80-\xff]/g;
const hex = (byte: string) => byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0');

export const toRawPath = (path: string | Buffer): RawPath => Buffer.from(path).toString('latin1');
export const toBytes = (path: RawPath) => Buffer.from(path, 'latin1');

/** In a name that is not UTF-8, each byte beyond ASCII shows as U+FFFD and its hex, so no two meet. */
export function readable(path: RawPath): string {
  const bytes = toBytes(path);
  if (isUtf8(bytes)) return bytes.toString();
  if (path.includes('/')) return path.split('/').map(readable).join('/');
  return path.replace(NOT_ASCII, (byte) => `\uFFFD${hex(byte)}`);
}

export const urlEncoded = (path: RawPath) => path.replace(/[^\w./~-]/g, (byte) => `%${hex(byte)}`);

export const resolveLinks = (path: RawPath): Promise<RawPath> => realpath(toBytes(path), 'latin1');

export function isWithin(folder: RawPath, path: RawPath): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}
