import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { errorCode } from '../../../base/errors.js';

export type Layout = ReturnType<typeof dataLayout>;

/** Headwater's own notes lie beside the cluster, where the server's account cannot change them. */
export function dataLayout(dataDir: string) {
  const clusterDir = resolve(dataDir, 'postgres');
  const stateDir = resolve(dataDir, 'postgres-state');
  return {
    clusterDir,
    versionFile: join(clusterDir, 'PG_VERSION'),
    pidFile: join(clusterDir, 'postmaster.pid'),
    stateDir,
    lock: join(stateDir, 'lock'),
    passwordFile: join(stateDir, 'password'),
    portFile: join(stateDir, 'port'),
    logFile: join(stateDir, 'server.log'),
    copyRecord: join(stateDir, 'programs'),
    presenceFile: join(stateDir, 'presence'),
  };
}

export async function readIfPresent(file: string): Promise<string | undefined> {
  try {
    return await readFile(file, 'utf8');
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}
