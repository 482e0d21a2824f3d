import { readFile, stat } from 'node:fs/promises';
import { ContentError, errorCode, messageOf } from '../base/errors.js';
import type { ExtractionInput } from '../engine/extraction/extraction.js';
import { createExtractor } from '../engine/extraction/extractor.js';

/** Prints a file's Markdown, and on stderr what could not be read. Resolves to the exit code. */
export async function extract(file: string): Promise<number> {
  const extractor = createExtractor({ workers: 1 });
  try {
    const { markdown, warnings = [] } = await extractor.extract({
      name: file,
      data: await readInput(file),
      maxChars: null,
    });
    await print(markdown);
    for (const { code, message } of warnings) {
      process.stderr.write(`${file}: ${message} (${code})\n`);
    }
    return 0;
  } catch (error) {
    process.stderr.write(`${file}: ${describeError(error)}\n`);
    return 1;
  } finally {
    await extractor.close();
  }
}

async function readInput(path: string): Promise<ExtractionInput['data']> {
  const stats = await stat(path);
  if (stats.isDirectory())
    throw new Error('This is a folder. Name one file, or use "headwater sync".');
  // A pipe can be read only once, and only by this process.
  return stats.isFile() && !path.startsWith('/dev/') ? { path, size: stats.size } : readFile(path);
}

function print(markdown: Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    // A reader such as `head` may leave early.
    process.stdout.once('error', (error) =>
      errorCode(error) === 'EPIPE' ? resolve() : reject(error as Error),
    );
    process.stdout.write(markdown, (error) => error ?? resolve());
  });
}

function describeError(error: unknown): string {
  if (error instanceof ContentError) return `${error.message} (${error.code})`;
  return errorCode(error) === 'ENOENT'
    ? 'There is no such file. Check the path.'
    : messageOf(error);
}
