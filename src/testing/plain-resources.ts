import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { FairBudget } from '../base/fair-budget.js';
import type { SyncResources } from '../engine/sync/sync-run.js';

const unavailable = () => Promise.reject(new Error('This run keeps plain texts only.'));

/** Texts are stored as they are, without chunks or originals. */
export const resources: SyncResources = {
  extractor: {
    extract: async ({ data }) => ({
      markdown: Buffer.isBuffer(data) ? data : await readFile(data.path),
      mediaType: 'text/markdown',
      metadata: {},
      chunks: [],
    }),
    unpack: unavailable,
    chunk: unavailable,
  },
  blobs: { put: unavailable },
  findRecognized: unavailable,
  findExtraction: () => Promise.resolve(undefined),
  spoolFolder: tmpdir(),
  memory: new FairBudget(1024),
};
