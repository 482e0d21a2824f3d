// The entry point of a parser process. Its argument is its memory limit in MB.
import { readFile } from 'node:fs/promises';
import { Worker } from 'node:worker_threads';
import { chunkMarkdown } from '../../chunking/chunk-markdown.js';
import { ContentError, messageOf } from '../../../base/errors.js';
import { convert } from '../convert.js';
import type { Job, Reply, Result } from './messages.js';

const COLLECT_ABOVE_BYTES = 32 * 2 ** 20;

async function perform(job: Job): Promise<Result> {
  if (job.task === 'chunk') {
    return {
      mediaType: 'text/markdown',
      metadata: {},
      chunks: chunkMarkdown(job.markdown, job.maxChars),
    };
  }
  const bytes = Buffer.isBuffer(job.source) ? job.source : await readFile(job.source.path);
  const extraction = await convert(bytes, job.file);
  return extraction.markdown === bytes ? { ...extraction, markdown: undefined } : extraction;
}

async function answer(job: Job): Promise<Reply> {
  try {
    return { type: 'result', result: await perform(job), residentMb: residentMb() };
  } catch (error) {
    const code = error instanceof ContentError ? error.code : undefined;
    return { type: 'failure', code, message: messageOf(error), residentMb: residentMb() };
  }
}

function residentMb(): number {
  return process.memoryUsage.rss() / 2 ** 20;
}

/** V8 is slow to free large buffers by itself, and the next file may be as large. */
function collectGarbage(): void {
  if (process.memoryUsage().arrayBuffers > COLLECT_ABOVE_BYTES) globalThis.gc?.();
}

// Ctrl-C and service managers signal the whole process group. The parent decides when work stops.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.on('message', (job: Job) => {
  void answer(job).then((reply) => process.send?.(reply, () => setImmediate(collectGarbage)));
});

const workerData = { memoryMb: Number(process.argv[2]), parentPid: process.ppid };
new Worker(new URL('watchdog.js', import.meta.url), { workerData, execArgv: [] }).once(
  'message',
  () => {
    process.send?.({ type: 'ready' } satisfies Reply);
  },
);
