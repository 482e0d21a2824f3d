import { readFile, stat } from 'node:fs/promises';
import { ContentError, errorCode, messageOf } from '../base/errors.js';
import type { ExtractionInput, Extractor } from '../engine/extraction/extraction.js';
import { createExtractor } from '../engine/extraction/extractor.js';
import { describeMissingLanguages } from '../engine/extraction/ocr/languages.js';
import type { PageRequest, RecognizedPages } from '../engine/extraction/ocr/ocr.js';
import { Recognizer } from '../engine/extraction/recognizer.js';
import { showProgress, showStatus } from './terminal.js';

export interface ExtractOptions {
  ocr: boolean;
  languages: string;
}

/** Prints a file's Markdown, and on stderr what could not be read. Resolves to the exit code. */
export async function extract(file: string, options: ExtractOptions): Promise<number> {
  const extractor = createExtractor({ workers: 1 });
  try {
    const { markdown, warnings = [] } = await extractWithOcr(extractor, file, options);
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

async function extractWithOcr(extractor: Extractor, file: string, options: ExtractOptions) {
  const languages = options.languages.split(',');
  const missing = options.ocr && describeMissingLanguages(languages);
  if (missing) throw new Error(missing);
  const input = { name: file, data: await readInput(file), maxChars: null, images: true };
  const ocr = options.ocr ? { pages: {} } : undefined;
  const extraction = await extractor.extract({ ...input, ocr });
  if (!extraction.pendingPages?.length) return extraction;

  const scan = { source: input.data, isPdf: extraction.mediaType === 'application/pdf', languages };
  const pages = await recognize(scan, extraction.pendingPages);
  return extractor.extract({ ...input, ocr: { pages } });
}

async function recognize(scan: Omit<PageRequest, 'page'>, numbers: number[]) {
  const recognizer = new Recognizer();
  const pages: RecognizedPages = {};
  try {
    for (const [index, page] of numbers.entries()) {
      showProgress(`OCR: reading page ${page} (${numbers.length - index} to go)`);
      pages[page] = await recognizer.recognize({ ...scan, page });
    }
    return pages;
  } finally {
    showStatus('');
    await recognizer.close();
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
