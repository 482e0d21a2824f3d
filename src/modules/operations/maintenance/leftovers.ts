import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { unlessMissing } from '../../documents/blobs/folder-backend.js';
import type { MaintenanceTask } from './task.js';

/** No file waits this long for its extraction: such a one was left by a process that was killed. */
const ABANDONED_AFTER_MS = 6 * 3_600_000;

export const clearLeftovers: MaintenanceTask = async ({ settings, backends }) => {
  let cleared = 0;
  for (const folder of [settings.inDataDir('spool'), backends.folder.draftsFolder]) {
    for (const name of (await unlessMissing(readdir(folder))) ?? []) {
      const path = join(folder, name);
      const stats = await unlessMissing(stat(path));
      if (!stats || Date.now() - stats.mtimeMs < ABANDONED_AFTER_MS) continue;
      await rm(path, { recursive: true, force: true });
      cleared += 1;
    }
  }
  return cleared;
};
