import { z } from 'zod';
import type { Content, Item, Page } from '../../sdk/contract/connector.js';
import { encodePath } from '../../sdk/network/url-path.js';
import type { DropboxApi, DropboxFile, Entry } from './api.js';

const locator = z.object({ id: z.string(), exportAs: z.string().optional() });

/** Paper documents and files of other cloud editors can only be exported. */
function exportFormatOf({ is_downloadable, export_info }: DropboxFile): string | undefined {
  if (is_downloadable) return undefined;
  return export_info?.export_options?.includes('markdown') ? 'markdown' : export_info?.export_as;
}

function toItem(file: DropboxFile): Item {
  const path = file.path_display.slice(1);
  const exportAs = exportFormatOf(file);
  const item = {
    // A deletion names a path and no id.
    key: file.path_lower.slice(1),
    title: file.name,
    url: `https://www.dropbox.com/preview/${encodePath(path)}`,
    updatedAt: file.server_modified,
    metadata: { path },
    locator: { id: file.id, exportAs },
  };
  if (file.is_downloadable) {
    return { ...item, path, size: file.size, fingerprint: file.content_hash ?? file.rev };
  }
  // The hash of such a file is that of a stub, which an edit leaves as it is.
  const exported = { ...item, fingerprint: file.rev };
  if (exportAs)
    return { ...exported, path: `${path}.${exportAs === 'markdown' ? 'md' : exportAs}` };
  const message = 'Dropbox can neither download nor export this file.';
  return { ...exported, path, error: { code: 'unsupported', message } };
}

/** Entries count in their order, and a deleted folder is one entry for all that was in it. */
export function toPage(entries: Entry[], isPoll: boolean): Page {
  const items = new Map<string, Item>();
  const removed = new Set<string>();
  const removedUnder = new Set<string>();
  for (const entry of entries) {
    const key = entry.path_lower.slice(1);
    if (entry['.tag'] === 'file') items.set(key, toItem(entry));
    else items.delete(key);
    if (!isPoll && entry['.tag'] !== 'deleted') continue;

    // An entry also replaces one of the other kind at its path.
    if (entry['.tag'] !== 'file') removed.add(key);
    if (entry['.tag'] === 'folder') continue;
    removedUnder.add(`${key}/`);
    for (const listed of items.keys()) if (listed.startsWith(`${key}/`)) items.delete(listed);
  }
  return {
    items: [...items.values()],
    removed: { keys: [...removed].filter((key) => !items.has(key)), under: [...removedUnder] },
  };
}

export async function contentOf(api: DropboxApi, item: Item): Promise<Content> {
  const { id, exportAs } = locator.parse(item.locator);
  if (exportAs) {
    return { body: (await api.content('export', { path: id, export_format: exportAs })).body };
  }
  const { body, headers } = await api.content('download', { path: id });
  const hash = /"content_hash":\s*"([\da-f]+)"/.exec(headers['dropbox-api-result'] ?? '');
  return { body, fingerprint: hash?.[1] };
}
