import { hash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ContentError } from '../../base/errors.js';
import { identify } from './convert.js';
import type { UnpackInput } from './extraction.js';
import { readEntries } from './readers/archive/entries.js';
import type { Entry, Member } from './members/member.js';

/** Writes the members of a file that has been extracted, and so is known to be within the limits. */
export async function unpack({ data, folder, maxBytes, ...file }: UnpackInput): Promise<Member[]> {
  const bytes = Buffer.isBuffer(data) ? data : await readFile(data.path);
  const found = identify(bytes, { ...file, maxChars: null });
  const members = new Map<string, Member>();
  let number = 0;
  for await (const entry of readEntries({ ...found, bytes })) {
    const { path, size, mediaType } = entry;
    // A member's own name never reaches the disk.
    number += 1;
    const content = await spool(entry, join(folder, String(number)), maxBytes);
    members.set(path, { path, size, mediaType, ...content });
  }
  return [...members.values()];
}

async function spool(entry: Entry, file: string, maxBytes: number) {
  try {
    if (entry.size > maxBytes) throw new ContentError('too_large', 'The file is too large.');
    const bytes = await entry.read();
    await writeFile(file, bytes, { flag: 'wx', mode: 0o600 });
    return { file, hash: hash('sha256', bytes, 'hex') };
  } catch (error) {
    if (!(error instanceof ContentError)) throw error;
    return { error: { code: error.code, message: error.message } };
  }
}
