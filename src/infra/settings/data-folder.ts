import { randomUUID } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode, messageOf } from '../../base/errors.js';

/** The marker keeps `folder` sources out, and .gitignore keeps the keys out of repositories. */
export async function prepareDataFolder(folder: string): Promise<void> {
  try {
    const isNew = (await mkdir(folder, { recursive: true })) !== undefined;
    await writeFile(join(folder, '.headwater-data'), '');
    if (isNew) await writeFile(join(folder, '.gitignore'), '*\n');
  } catch (error) {
    throw new Error(`Cannot write to HEADWATER_DATA_DIR (${folder}): ${messageOf(error)}`, {
      cause: error,
    });
  }
}

export async function readIfPresent(path: string): Promise<string | undefined> {
  try {
    return (await readFile(path, 'utf8')).trim();
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Of processes that start at once, the first one's key counts for all. */
export async function keepKeyFile(path: string, generated: string): Promise<string> {
  const draft = `${path}.${randomUUID()}`;
  await writeFile(draft, `${generated}\n`, { mode: 0o600, flush: true });
  try {
    await link(draft, path);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  } finally {
    await rm(draft);
  }
  return (await readIfPresent(path)) ?? generated;
}
