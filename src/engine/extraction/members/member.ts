import type { ContentErrorCode } from '../../../base/errors.js';

/** A file inside an archive, or an attachment, as its format gives it. */
export interface Entry {
  /** As it was written, so maybe repeated, empty or with `..` in it. */
  name: string;
  size: number;
  mediaType?: string;
  /** Works only until the next entry is asked for. A `ContentError` fails this entry alone. */
  read(): Buffer | Promise<Buffer>;
}

/** An entry that has been unpacked into a spool file, or could not be. */
export type Member = { path: string; size: number; mediaType?: string } & (
  { file: string; hash: string } | { error: { code: ContentErrorCode; message: string } }
);

/** What unpacking a file takes, or may take. */
export interface Volume {
  members: number;
  bytes: number;
}

export function measure(entries: Entry[]): Volume {
  return { members: entries.length, bytes: entries.reduce((sum, { size }) => sum + size, 0) };
}
