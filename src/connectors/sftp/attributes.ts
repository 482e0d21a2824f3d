import type { FileEntry } from 'ssh2';

type FileType = 'file' | 'folder' | 'link' | 'other';

/** A server may leave out any of them. */
export type Attributes = { type?: FileType; size?: number; mtime?: number };

const TYPE_BITS = 0o170000;
const TYPES_BY_BITS: Record<number, FileType> = {
  0o100000: 'file',
  0o040000: 'folder',
  0o120000: 'link',
};
const TYPES_BY_LETTER: Record<string, FileType> = { '-': 'file', d: 'folder', l: 'link' };

/** SolarWinds sends a mode without type bits. Its long name, a line of `ls -l`, still tells. */
function readType(mode = 0, longName = ''): FileType | undefined {
  const bits = mode & TYPE_BITS;
  if (bits !== 0) return TYPES_BY_BITS[bits] ?? 'other';
  const letter = /^([-dlbcps])[-r][-w]/.exec(longName)?.[1];
  return letter === undefined ? undefined : (TYPES_BY_LETTER[letter] ?? 'other');
}

export function toAttributes(stats: Partial<FileEntry['attrs']>, longName?: string): Attributes {
  // Gateways to other storage put 0 for a time that they do not know.
  return {
    type: readType(stats.mode, longName),
    size: stats.size,
    mtime: stats.mtime || undefined,
  };
}
