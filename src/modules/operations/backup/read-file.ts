import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { text } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import { messageOf } from '../../../base/errors.js';
import { entrySchema, type Entry, type Head } from './entries.js';
import { FIRST_LINE, LENGTH_BYTES, MAX_PIECE_BYTES, SIGNATURE } from './file-format.js';

export interface ReadSection {
  entry: Entry;
  /** What is not read of it before the next section is passed over. */
  body: AsyncIterable<Buffer>;
}

export const readFirstLine = (path: string): Promise<string> =>
  text(createReadStream(path, { end: FIRST_LINE.length - 1 }));

async function* piecesOf(path: string): AsyncGenerator<Buffer, void> {
  const file = createReadStream(path, { start: FIRST_LINE.length });
  // An error of either stream reaches the loop below.
  const bytes = pipeline(file, createGunzip({ chunkSize: 256 * 1024 }), () => undefined);
  let held = Buffer.alloc(0);
  for await (const chunk of bytes as AsyncIterable<Buffer>) {
    held = Buffer.concat([held, chunk]);
    while (held.length >= LENGTH_BYTES) {
      const length = held.readUInt32BE();
      if (length > MAX_PIECE_BYTES) throw new Error('a piece is too long');
      if (held.length < LENGTH_BYTES + length) break;
      yield held.subarray(LENGTH_BYTES, LENGTH_BYTES + length);
      held = held.subarray(LENGTH_BYTES + length);
    }
  }
}

class Body implements AsyncIterable<Buffer> {
  private isOver = false;

  constructor(private readonly pieces: AsyncIterator<Buffer, void>) {}

  async *[Symbol.asyncIterator](): AsyncIterator<Buffer> {
    for (let piece = await this.next(); piece; piece = await this.next()) yield piece;
  }

  async skipRest(): Promise<void> {
    while (!this.isOver) await this.next();
  }

  private async next(): Promise<Buffer | undefined> {
    if (this.isOver) return undefined;
    const { done, value } = await this.pieces.next();
    if (done) throw new Error('it ends within a section');
    this.isOver = value.length === 0;
    return this.isOver ? undefined : value;
  }
}

export async function* readSections(path: string): AsyncIterable<ReadSection> {
  const pieces = piecesOf(path);
  let entry: Entry | undefined;
  for await (const piece of pieces) {
    entry = entrySchema.safeParse(JSON.parse(piece.toString())).data;
    if (!entry) throw new Error('it has an unknown section');
    const body = new Body(pieces);
    yield { entry, body };
    await body.skipRest();
  }
  if (entry?.kind !== 'end') throw new Error('its last section is missing');
}

async function checkFormat(path: string): Promise<void> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile()) throw new Error(`There is no file at ${path}.`);
  const line = await readFirstLine(path);
  if (!line.startsWith(SIGNATURE)) {
    throw new Error(
      `${path} is not a Headwater backup. Name a file that \`headwater backup\` wrote.`,
    );
  }
  if (!FIRST_LINE.startsWith(line))
    throw new Error(`A newer Headwater wrote ${path}. Upgrade Headwater to restore it.`);
}

function damaged(path: string, cause: unknown): Error {
  const reason = cause instanceof SyntaxError ? 'a section is unreadable' : messageOf(cause);
  return new Error(`${path} is cut short or damaged (${reason}). Use another copy.`, { cause });
}

export async function readHead(path: string): Promise<Head> {
  await checkFormat(path);
  try {
    for await (const { entry } of readSections(path)) if (entry.kind === 'head') return entry;
    throw new Error('its header is missing');
  } catch (cause) {
    throw damaged(path, cause);
  }
}

/** Reads to the end, where gzip compares its checksum. */
export async function checkWhole(path: string): Promise<void> {
  try {
    for await (const { entry } of readSections(path)) void entry;
  } catch (cause) {
    throw damaged(path, cause);
  }
}
