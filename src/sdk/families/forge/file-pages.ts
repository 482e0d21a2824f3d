import { HttpError } from '../../network/http-error.js';
import type { Page } from '../../contract/connector.js';
import type { FileChanges, Repository, RepositoryFile } from './forge.js';
import { fileItem, fileKey } from './items.js';

const PAGE_SIZE = 1000;
/** A commit that a forced push took away, or a comparison that is too much for Bitbucket. */
const CANNOT_COMPARE = [400, 404, 409, 422, 555];

/** The forges' own comparisons send patches, stop at some hundred files and misread forced pushes. */
async function compareTrees(repository: Repository, from: string, to: string) {
  const before = new Map<string, string>();
  for await (const files of repository.files(from)) {
    for (const { path, version } of files) before.set(path, version);
  }
  const changed: RepositoryFile[] = [];
  for await (const files of repository.files(to)) {
    for (const file of files) {
      if (before.get(file.path) !== file.version) changed.push(file);
      before.delete(file.path);
    }
  }
  return { changed, removed: [...before.keys()] };
}

async function changesBetween(repository: Repository, from: string, to: string) {
  try {
    const changes: Promise<FileChanges | undefined> =
      repository.changes?.(from, to) ?? compareTrees(repository, from, to);
    return await changes;
  } catch (error) {
    if (error instanceof HttpError && CANNOT_COMPARE.includes(error.status)) return undefined;
    throw error;
  }
}

/** The files of commit `to`, or only how they differ from those of `from`. */
export async function* filePages(
  name: string,
  repository: Repository,
  from: string | undefined,
  to: string | undefined,
): AsyncIterable<Page> {
  if (from === to) return;
  const changes = from && to ? await changesBetween(repository, from, to) : undefined;
  if (changes)
    yield { items: [], removed: { keys: changes.removed.map((path) => fileKey(name, path)) } };
  else if (from) yield { items: [], removed: { unnamed: true } };
  if (!to) return;

  for await (const files of changes ? [changes.changed] : repository.files(to)) {
    for (let start = 0; start < files.length; start += PAGE_SIZE) {
      const some = files.slice(start, start + PAGE_SIZE);
      yield { items: some.map((file) => fileItem(name, file, to, repository.fileUrl(file.path))) };
    }
  }
}
