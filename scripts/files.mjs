// Imports no package, as install.mjs runs before there are any.
import { renameSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const root = join(import.meta.dirname, '..');

/** 0 for a missing file. A relative path starts at the root of the repository. */
export function modifiedAt(path) {
  return statSync(resolve(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/** A running service reads its files lazily, and must never see half of one. */
export function replaceFile(path, content, options) {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, content, options);
  renameSync(draft, path);
}
