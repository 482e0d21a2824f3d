import { Cursor } from '../cursor.js';
import { findFormat } from '../number-formats.js';
import { newList, toTemplate, type List, type ListLevel } from '../numbering.js';
import type { WordFile } from './word-file.js';

const HAS_ONE_LEVEL = 0x01;
const IS_LEGAL = 0x04;
const HAS_RESTART_LIMIT = 0x08;
const OVERRIDES_START = 0x10;
const OVERRIDES_FORMAT = 0x20;

/** Paragraphs refer to these by their position, counted from 1. */
export function readLists(file: WordFile): List[] {
  const cursor = new Cursor(file.table('listOverrides'));
  if (cursor.isAtEnd) return [];
  const abstracts = readAbstractLists(new Cursor(file.table('lists', true)));
  return takeRecords(cursor, cursor.uint32(), 16).map((record) => {
    const abstract = abstracts.get(record.readUInt32LE());
    const list = newList(abstract?.levels, abstract?.counts);
    if (!cursor.isAtEnd) cursor.take(4);
    for (let count = record.readUInt8(12); count > 0; count--) applyOverride(list, cursor);
    return list;
  });
}

function readAbstractLists(cursor: Cursor): Map<number, List> {
  const records = cursor.isAtEnd ? [] : takeRecords(cursor, cursor.uint16(), 28);
  return new Map(
    records.map((record) => {
      const length = record.readUInt8(26) & HAS_ONE_LEVEL ? 1 : 9;
      return [record.readUInt32LE(), newList(Array.from({ length }, () => readLevel(cursor)))];
    }),
  );
}

function takeRecords(cursor: Cursor, length: number, size: number): Buffer[] {
  const records = new Cursor(cursor.take(length * size));
  return Array.from({ length }, () => records.take(size));
}

function applyOverride(list: List, cursor: Cursor): void {
  const start = cursor.uint32();
  const flags = cursor.uint32();
  const level = flags & OVERRIDES_FORMAT ? readLevel(cursor) : undefined;
  if (level) list.levels[flags & 0xf] = level;
  if (flags & OVERRIDES_START) list.restarts.set(flags & 0xf, level?.start ?? start);
}

function readLevel(cursor: Cursor): ListLevel {
  const fixed = cursor.take(28);
  const flags = fixed.readUInt8(5);
  // The formatting of the number and of its paragraph.
  cursor.take(fixed.readUInt8(24) + fixed.readUInt8(25));
  return {
    format: findFormat(fixed.readUInt8(4)),
    template: toTemplate(cursor.text()),
    start: fixed.readInt32LE(0),
    isLegal: (flags & IS_LEGAL) !== 0,
    restartLimit: flags & HAS_RESTART_LIMIT ? fixed.readUInt8(26) : undefined,
  };
}
