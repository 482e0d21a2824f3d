import { z } from 'zod';
import type { FileChanges, RepositoryFile } from '../../sdk/families/forge/forge.js';
import { encodePath } from '../../sdk/network/url-path.js';
import { pageSchema, repositoryPath, turnAfter, type DataCenterApi } from './data-center-api.js';

/** The server's default cap on a comparison, which has no second page. */
const MAX_CHANGES = 1000;

const filePath = z.object({ components: z.array(z.string()) }).transform((path) => {
  return path.components.join('/');
});
const comparison = z.object({
  isLastPage: z.boolean(),
  values: z.array(
    z.object({
      type: z.string(),
      nodeType: z.string(),
      path: filePath,
      srcPath: filePath.nullish(),
      contentId: z.string().nullish(),
    }),
  ),
});

const child = z.object({
  type: z.string(),
  path: filePath,
  size: z.number().optional(),
  contentId: z.string().nullish(),
});
const folderPage = z.object({ children: pageSchema(child) });

/** Folder by folder, since only that listing has the blob hashes. */
export async function* listFiles(
  api: DataCenterApi,
  name: string,
  commit: string,
  folder = '',
): AsyncIterable<RepositoryFile[]> {
  const url = `${repositoryPath(name)}/browse/${encodePath(folder)}`.replace(/\/$/, '');
  const request = { url, query: { at: commit, limit: api.config.pageSize } };
  const pages = api.pages({
    request,
    schema: folderPage,
    nextOf: ({ children }) => turnAfter(children),
  });
  const folders: string[] = [];
  for await (const { body } of pages) {
    const files: RepositoryFile[] = [];
    for (const { type, path, size, contentId } of body.children.values) {
      if (type === 'DIRECTORY') folders.push(`${folder}${path}/`);
      if (type === 'FILE') files.push({ path: folder + path, size, version: contentId ?? commit });
    }
    yield files;
  }
  for (const inner of folders) yield* listFiles(api, name, commit, inner);
}

export async function listChanges(api: DataCenterApi, name: string, since: string, until: string) {
  const query = { since, until, limit: MAX_CHANGES };
  const { values, isLastPage } = await api.get(
    `${repositoryPath(name)}/changes`,
    comparison,
    query,
  );
  if (!isLastPage || values.length >= MAX_CHANGES) return undefined;

  const changes: FileChanges = { changed: [], removed: [] };
  for (const { type, nodeType, path, srcPath, contentId } of values) {
    if (type === 'MOVE' && srcPath) changes.removed.push(srcPath);
    if (type === 'DELETE') changes.removed.push(path);
    else if (nodeType === 'FILE') changes.changed.push({ path, version: contentId ?? until });
  }
  return changes;
}
