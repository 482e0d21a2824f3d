import { Cursor } from '../cursor.js';
import { chooseAnswer, DROP_DOWN } from '../fields.js';

const HEADER_BYTES = 68;
const FORM_VERSION = 0xffffffff;
const TEXT_FIELD = 0;
/** The format, two texts of help and two names of macros. */
const UNUSED_TEXTS = 5;

/** `data` starts with the record that a field points to. That of a link gives undefined. */
export function readAnswer(data: Buffer): string | undefined {
  const cursor = new Cursor(data.subarray(HEADER_BYTES));
  if (cursor.isAtEnd || cursor.uint32() !== FORM_VERSION) return undefined;
  const flags = cursor.take(6).readUInt16LE();
  const type = flags & 3;
  if (type === TEXT_FIELD) return undefined;
  cursor.terminatedText();
  const defaultResult = cursor.uint16();
  for (let count = 0; count < UNUSED_TEXTS; count++) cursor.terminatedText();
  const length = type === DROP_DOWN ? cursor.take(6).readUInt16LE(2) : 0;
  const entries = Array.from({ length }, () => cursor.text());
  return chooseAnswer({ type, result: (flags >> 2) & 0x1f, defaultResult, entries });
}
