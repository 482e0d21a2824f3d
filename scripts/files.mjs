// Imports no package, as install.mjs runs before there are any.
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const root = join(import.meta.dirname, '..');

/** 0 for a missing file. A relative path starts at the root of the repository. */
export function modifiedAt(path) {
  return statSync(resolve(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}
