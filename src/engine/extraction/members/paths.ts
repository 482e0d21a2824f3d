import { posix } from 'node:path';

const MAX_PATH_CHARS = 1000;
/** What Finder and Explorer add to a folder. */
const CLUTTER = /(?:^|\/)(?:__MACOSX\/|\._[^/]*$|(?:\.DS_Store|Thumbs\.db|desktop\.ini)$)/i;

/** A relative path with `/`, composed as people type it, whichever system wrote the name. */
export function toPath(name: string): string {
  const parts = name
    .slice(-MAX_PATH_CHARS)
    .normalize('NFC')
    .replace(/[\p{Cc}\p{Surrogate}]/gu, '_')
    .replace(/^[a-z]:(?=[\\/])/i, '')
    .split(/[\\/]/);
  return parts.filter((part) => !/^\.{0,2}$/.test(part)).join('/') || 'unnamed';
}

export const isClutter = (path: string): boolean => CLUTTER.test(path);

/** Gives `notes.txt`, then `notes (2).txt`, to members of one name. */
export class UniquePaths {
  private readonly lastNumber = new Map<string, number>();

  take(path: string): string {
    const extension = /\.tar\.gz$/i.exec(path)?.[0] ?? posix.extname(path);
    const stem = path.slice(0, path.length - extension.length);
    let number = this.lastNumber.get(path) ?? 1;
    let unique = path;
    while (this.lastNumber.has(unique)) {
      number += 1;
      unique = `${stem} (${number})${extension}`;
    }
    this.lastNumber.set(unique, 1).set(path, number);
    return unique;
  }
}
