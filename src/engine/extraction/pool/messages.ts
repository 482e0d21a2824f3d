import type { ContentErrorCode } from '../../../base/errors.js';
import type { FileFacts } from '../convert.js';
import type { Extraction } from '../extraction.js';

export type Job =
  | { task: 'extract'; source: Buffer | { path: string }; file: FileFacts }
  | { task: 'chunk'; markdown: Buffer; maxChars: number };

/** Markdown that equals the job's bytes is not sent back. */
export type Result = Omit<Extraction, 'markdown'> & { markdown?: Buffer };

/** A worker first says that it is ready, then replies once to each job. */
export type Reply =
  | { type: 'ready' }
  | { type: 'result'; result: Result; residentMb: number }
  | { type: 'failure'; code?: ContentErrorCode; message: string; residentMb: number };

/** A worker's last words on stderr when its watchdog ends it. V8 uses the same. */
export const OUT_OF_MEMORY = 'out of memory';
