import type { SyncResources } from './sync-run.js';

/** Smaller files never queue for memory behind another source's large ones. */
const LARGE_BYTES = 256 * 1024;

/** Waits for memory to extract a file in. Resolves to a release that may be called twice. */
export async function holdMemory({ memory }: SyncResources, bytes: number): Promise<() => void> {
  let release = bytes > LARGE_BYTES ? await memory.take(bytes) : undefined;
  return () => {
    release?.();
    release = undefined;
  };
}
