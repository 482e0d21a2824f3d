import type { Item } from '../../sdk/contract/connector.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import type { Module, MoodleFile } from './courses.js';
import { timeOf } from './text.js';

/** The link is the activity's page: a file's own URL works only with a token. */
export function fileItems({ described, modname }: Module, files: MoodleFile[]): Item[] {
  const isOnlyFile = modname === 'resource' && files.length === 1;
  return files.map(({ filename, filepath, filesize, fileurl, timemodified }) => ({
    ...described,
    key: `${described.key}${filepath ?? '/'}${filename}`,
    // The URL holds a revision that rises with every change of the activity's settings.
    fingerprint: fingerprintOf(timemodified, filesize),
    title: isOnlyFile ? described.title : filename,
    size: filesize,
    updatedAt: timeOf(timemodified),
    locator: { file: fileurl },
  }));
}
