import { lstat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { ConnectorError } from '../../base/errors.js';
import { toConnectorError, isMissing } from './errors.js';
import { toBytes, isWithin, toRawPath, readable, resolveLinks, type RawPath } from './raw-path.js';

export const DATA_MARK = '.headwater-data';
export const MIRROR_MARK = '.headwater-out.json';

const MAX_REMEMBERED_FOLDERS = 10_000;

export async function holds(folder: RawPath, name: string): Promise<boolean> {
  try {
    await lstat(toBytes(join(folder, name)));
    return true;
  } catch (error) {
    if (isMissing(error)) return false;
    throw error;
  }
}

/** What a source may read: all below the operator's roots, but for Headwater's own data. */
export class Boundary {
  private readonly roots: Promise<RawPath[]>;
  private readonly dataFolders = new Map<RawPath, boolean>();

  constructor(
    roots: string[],
    private readonly hasOwnRights = false,
  ) {
    this.roots = Promise.all(roots.map((root) => resolveExisting(toRawPath(resolve(root)))));
  }

  /** The path with its links resolved, if that may be read. */
  async admit(path: RawPath): Promise<RawPath> {
    let real: RawPath;
    try {
      real = await resolveLinks(path);
    } catch (error) {
      // Outside the roots it is nobody's business what exists.
      await this.checkRoots(await resolveExisting(path), path);
      throw toConnectorError(error, path);
    }
    await this.check(real, path);
    return real;
  }

  /** `real` has no links in it. `named` is the path by which it was reached. */
  async check(real: RawPath, named: RawPath): Promise<void> {
    await this.checkRoots(real, named);
    if (await this.isInDataFolder(dirname(real))) throw ownData(named);
  }

  private async checkRoots(real: RawPath, named: RawPath): Promise<void> {
    if ((await this.roots).some((root) => isWithin(root, real))) return;
    const advice = this.hasOwnRights
      ? "To allow it, the operator must list its folder in the tenant's folderRoots."
      : 'To allow it, add its folder to HEADWATER_FOLDER_ROOTS.';
    throw new ConnectorError(
      'blocked',
      `"${readable(named)}" leads outside the folders that sources may read. ${advice}`,
    );
  }

  private async isInDataFolder(folder: RawPath): Promise<boolean> {
    const known = this.dataFolders.get(folder);
    if (known !== undefined) return known;

    const parent = dirname(folder);
    const isData =
      (await holds(folder, DATA_MARK)) ||
      (parent !== folder && (await this.isInDataFolder(parent)));
    if (this.dataFolders.size >= MAX_REMEMBERED_FOLDERS) this.dataFolders.clear();
    this.dataFolders.set(folder, isData);
    return isData;
  }
}

export function ownData(path: RawPath): ConnectorError {
  const message = `"${readable(path)}" is part of Headwater's own data folder, which is never a source. Choose another folder.`;
  return new ConnectorError('blocked', message);
}

/** Resolves the links in as much of a path as exists. */
async function resolveExisting(path: RawPath): Promise<RawPath> {
  const parent = dirname(path);
  return resolveLinks(path).catch(async () => {
    return parent === path ? path : join(await resolveExisting(parent), path.slice(parent.length));
  });
}
