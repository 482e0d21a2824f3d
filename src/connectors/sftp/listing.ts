import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import pLimit from 'p-limit';
import type { FileEntry } from 'ssh2';
import type { Gap, Item } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { hasCode } from '../../sdk/network/responses.js';
import { entryGap, folderGap } from '../../sdk/parts/path-gaps.js';
import type { Entry, Listing } from '../../sdk/parts/tree-walk.js';
import { toAttributes, type Attributes } from './attributes.js';
import type { SftpConfig } from './config.js';
import type { RemoteFiles } from './remote-files.js';

/** A real path, and the real paths of the root and of each linked folder on the way to it. */
export type Folder = { path: string; roots: string[] };

const LOOKUPS_AT_ONCE = 16;
const NOT_UTF8 = 'Its name is not UTF-8, so it cannot be asked for. Rename it.';

const isWithin = (path: string, folder: string) => `${path}/`.startsWith(posix.join(folder, '/'));

function toItem(key: string, { size, mtime }: Attributes): Item {
  const updatedAt = mtime ? new Date(mtime * 1000).toISOString() : undefined;
  // With no time an edit could hide, so such a file is read on every run.
  const fingerprint = mtime ? `${size}@${mtime}` : randomUUID();
  const item: Item = { key, fingerprint, size, updatedAt };
  if (key.includes('\uFFFD')) item.error = { code: 'unsupported', message: NOT_UTF8 };
  return item;
}

/** Where a link leads, unless that is out of bounds, walked anyway, or the start of a loop. */
async function follow(files: RemoteFiles, link: string, { roots }: Folder, config: SftpConfig) {
  const path = await files.realpath(link);
  const isCovered = roots.some((root) => isWithin(path, root));
  if (!isCovered && !config.followExternalLinks) return undefined;
  const stats = await files.stat(link);
  const leadsBack = isCovered || roots.some((root) => isWithin(root, path));
  return stats.type === 'folder' && leadsBack
    ? undefined
    : { path, roots: [...roots, path], stats };
}

/** Asks for what the listing left out. */
async function complete(files: RemoteFiles, path: string, listed: Attributes): Promise<Attributes> {
  if (listed.type && (listed.type !== 'file' || listed.mtime)) return listed;
  const { type, size, mtime } = await files.statIfAllowed(path, 'lstat').catch((error: unknown) => {
    if (hasCode(error, 'not_found')) return listed;
    throw error;
  });
  return { type: listed.type ?? type, size: size ?? listed.size, mtime: mtime ?? listed.mtime };
}

export async function readFolder(
  files: RemoteFiles,
  folder: Folder,
  prefix: string,
  config: SftpConfig,
): Promise<Listing<Folder>> {
  const members = await files.list(folder.path);
  if (members.length === 0) await files.checkListable(folder.path);
  const entries: Entry<Folder>[] = [];
  const gaps: Gap[] = [];

  function add(name: string, { stats, ...place }: Folder & { stats: Attributes }) {
    if (stats.type === 'folder') entries.push({ name, folder: place });
    else if (stats.type === 'file') entries.push({ name, item: toItem(prefix + name, stats) });
    else if (!stats.type) {
      const message = `The server does not say what "${prefix}${name}" is.`;
      gaps.push(entryGap(prefix + name, 'remote', message));
    }
  }

  async function addLink(name: string) {
    try {
      const target = await follow(files, posix.join(folder.path, name), folder, config);
      if (target) add(name, target);
    } catch (error) {
      if (!(error instanceof ConnectorError) || error.code === 'unreachable') throw error;
      // A link to nothing, or to itself, is no file.
      if (error.code === 'not_found') return;
      gaps.push(entryGap(prefix + name, error.code, `Cannot follow a link: ${error.message}`));
    }
  }

  async function addMember({ filename: name, longname, attrs }: FileEntry) {
    if (name.includes('/')) {
      const message = `The server lists "${name}" as a name in "${folder.path}".`;
      gaps.push(folderGap(prefix, 'remote', message));
      return;
    }
    const path = posix.join(folder.path, name);
    const stats = await complete(files, path, toAttributes(attrs, longname));
    if (stats.type === 'link') await addLink(name);
    else add(name, { ...folder, path, stats });
  }

  const limit = pLimit(LOOKUPS_AT_ONCE);
  await Promise.all(members.map((member) => limit(addMember, member)));
  return { entries, gaps };
}
