import type { Sniffed } from '../../sniff.js';
import { GZIP, ZIP } from '../../members/archive-types.js';
import type { Entry } from '../../members/member.js';
import { isClutter, toPath, UniquePaths } from '../../members/paths.js';

type File = Pick<Sniffed, 'format' | 'mediaType'> & { bytes: Buffer };

async function open({ bytes, format, mediaType }: File) {
  if (format === 'mail') return (await import('../mail.js')).mailEntries(bytes);
  if (format === 'outlook') return (await import('../outlook.js')).outlookEntries(bytes);
  if (mediaType === ZIP) return (await import('./zip.js')).zipEntries(bytes);
  return (await import('./tar.js')).tarEntries(bytes, mediaType === GZIP);
}

/**
 * A file's entries, each with the path of its member. Only a tar gives a path twice: that is how
 * it updates a file, so the later entry replaces the earlier.
 */
export async function* readEntries(file: File): AsyncGenerator<Entry & { path: string }> {
  const isTar = file.format === 'archive' && file.mediaType !== ZIP;
  const paths = new UniquePaths();
  for await (const entry of await open(file)) {
    const path = toPath(entry.name);
    if (!isClutter(path)) yield { ...entry, path: isTar ? path : paths.take(path) };
  }
}
