import { naming, unless } from '../../network/responses.js';
import { encodePath, tidyPath } from '../../network/url-path.js';
import type { GraphClient } from './client.js';
import { driveItem, isFolder, ITEM_FIELDS, urlOf, type DriveItem } from './drive-items.js';

type Folder = { name: string; parentId?: string; isRoot: boolean };

/** Where the items of one drive are. Delta names an item's parent, and never its path. */
export class FolderTree {
  private readonly folders = new Map<string, Folder>();
  private readonly wanted: string[];
  private checking?: Promise<unknown>;

  constructor(
    private readonly graph: GraphClient,
    private readonly driveId: string,
  ) {
    this.wanted = graph.config.folders.map(tidyPath);
  }

  /** Throws unless every folder that the config names is there. One that was renamed must not look emptied. */
  check(): Promise<unknown> {
    const root = `/drives/${encodeURIComponent(this.driveId)}/root`;
    this.checking ??= Promise.all(
      this.wanted
        .filter(Boolean)
        .map((path) => naming(`the folder "${path}"`, this.get(`${root}:/${encodePath(path)}`))),
    );
    return this.checking;
  }

  learn(item: DriveItem): void {
    const { id, name = '', parentReference, root } = item;
    if (item.deleted) this.folders.delete(id);
    else if (isFolder(item)) {
      this.folders.set(id, { name, parentId: parentReference?.id, isRoot: Boolean(root) });
    }
  }

  /** From the top of the drive. Nothing where the way up leads nowhere. */
  async pathOf(item: DriveItem): Promise<string | undefined> {
    if (item.root) return '';
    const names = [item.name];
    const climbed = new Set<string>();
    for (let id = item.parentReference?.id; id && !climbed.has(id);) {
      climbed.add(id);
      const folder = await this.folder(id);
      if (folder?.isRoot) return names.join('/');
      names.unshift(folder?.name);
      id = folder?.parentId;
    }
    return undefined;
  }

  includes(path: string): boolean {
    const below = `/${path}/`.toLowerCase();
    const contains = (folder: string) => !folder || below.startsWith(`/${folder.toLowerCase()}/`);
    return this.wanted.length === 0 || this.wanted.some(contains);
  }

  private async folder(id: string): Promise<Folder | undefined> {
    if (!this.folders.has(id)) {
      const item = await unless(['not_found', 'permission'], this.get(urlOf(this.driveId, id)));
      // A folder that the account cannot see may hold a file that it can. Its path starts there.
      this.folders.set(id, { name: '', isRoot: true });
      if (item) this.learn(item);
    }
    return this.folders.get(id);
  }

  private get(url: string): Promise<DriveItem> {
    return this.graph.http.json({ url, query: { $select: ITEM_FIELDS } }, driveItem);
  }
}
