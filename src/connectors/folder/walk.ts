import type { BigIntStats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { ConnectorContext, Gap } from '../../sdk/contract/connector.js';
import { entryGap, folderGap } from '../../sdk/parts/path-gaps.js';
import type { Boundary } from './boundary.js';
import { readEntries, isOwnFolder } from './entries.js';
import { toConnectorError } from './errors.js';
import { readable, toBytes, type RawPath } from './raw-path.js';

interface Place {
  /** On the disk. */
  path: RawPath;
  /** Below the source's folder, with slashes. */
  relative: RawPath;
}

export type Finding = { relative: RawPath; stats: BigIntStats } | { gap: Gap };

const STATS_AT_ONCE = 256;

/**
 * Finds every regular file. Each folder is entered once, by its own path if it has one below the
 * root and else by the first link to it, so links can neither loop nor multiply the listing.
 */
export class Walk {
  private readonly trees = new Set<RawPath>();
  private readonly linkedFolders: Place[] = [];

  constructor(
    private readonly boundary: Boundary,
    private readonly context: ConnectorContext,
  ) {}

  async *findings(root: RawPath): AsyncGenerator<Finding[]> {
    yield* this.tree({ path: root, relative: '' });
    while (this.linkedFolders.length > 0) {
      // In order, so that a folder with two links keeps its keys from run to run.
      const links = this.linkedFolders.splice(0).sort((a, b) => (a.relative < b.relative ? -1 : 1));
      for (const link of links) {
        if (!this.isCovered(link.path)) yield* this.tree(link);
      }
    }
  }

  private isCovered(path: RawPath): boolean {
    const parent = dirname(path);
    return this.trees.has(path) || (parent !== path && this.isCovered(parent));
  }

  private async *tree(top: Place): AsyncGenerator<Finding[]> {
    this.trees.add(top.path);
    const pending = [top];
    for (let folder = pending.pop(); folder; folder = pending.pop()) {
      const isRoot = folder.relative === '';
      try {
        if (isRoot || !(await isOwnFolder(folder.path))) yield* this.files(folder, pending);
      } catch (error) {
        this.context.signal.throwIfAborted();
        const failure = toConnectorError(error, folder.path);
        if (isRoot) throw failure;
        const gap = folderGap(`${readable(folder.relative)}/`, failure.code, failure.message);
        // The files of a linked folder may be stored under the path of another link to it.
        yield [{ gap: top.relative === '' ? gap : { ...gap, keyPrefix: undefined } }];
      }
    }
  }

  private async *files(folder: Place, subfolders: Place[]): AsyncGenerator<Finding[]> {
    const looks: Promise<Finding[]>[] = [];
    for await (const { name, type } of readEntries(folder.path)) {
      this.context.signal.throwIfAborted();
      const relative = folder.relative ? `${folder.relative}/${name}` : name;
      const place = { path: join(folder.path, name), relative };

      if (type.isDirectory() && !this.trees.has(place.path)) subfolders.push(place);
      if (type.isFile() || type.isSymbolicLink())
        looks.push(this.look(place, type.isSymbolicLink()));
      if (looks.length === STATS_AT_ONCE) yield (await Promise.all(looks.splice(0))).flat();
    }
    yield (await Promise.all(looks)).flat();
  }

  private async look({ path, relative }: Place, isLink: boolean): Promise<Finding[]> {
    try {
      const real = isLink ? await this.boundary.admit(path) : path;
      const stats = await stat(toBytes(real), { bigint: true });
      if (stats.isDirectory()) this.linkedFolders.push({ path: real, relative });
      return stats.isFile() ? [{ relative, stats }] : [];
    } catch (error) {
      const { code, message } = toConnectorError(error, path);
      if (code === 'blocked') this.context.log('warn', `A link was left out. ${message}`);
      if (code === 'blocked' || code === 'not_found') return [];
      return [{ gap: entryGap(readable(relative), code, message) }];
    }
  }
}
