import { storableText } from '../../base/storable.js';
import { invalid } from './api-error.js';

export const MAX_BODY_BYTES = 4 * 1024 * 1024;
export const MAX_NESTING = 64;

const isUnstorable = (text: string) => storableText(text) !== text;

/** Refuses what no route could store, or walk safely. */
export function checkInput(value: unknown, path: string[] = []): void {
  const refuse = (message: string) => invalid([{ path: path.join('.'), message }]);
  if (typeof value === 'string' && isUnstorable(value)) {
    throw refuse('Must be valid Unicode text without NUL characters');
  }
  if (typeof value !== 'object' || value === null) return;
  if (path.length >= MAX_NESTING)
    throw refuse(`Must not be nested deeper than ${MAX_NESTING} levels`);
  for (const [field, child] of Object.entries(value)) {
    if (field === '__proto__' || isUnstorable(field))
      throw refuse(
        'A field\'s name must not be "__proto__", and must be valid Unicode text without NUL characters',
      );
    checkInput(child, [...path, field]);
  }
}

/** An empty body is no body, whatever its headers say. */
export function parseJsonBody(text: string): unknown {
  if (text.trim() === '') return undefined;
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    // The parser's own message would quote the body, which can hold secrets.
    const position = /at position \d+/.exec(String(error))?.[0];
    throw invalid([
      { path: '', message: `The body is not JSON${position ? `, ${position}` : ''}` },
    ]);
  }
}
