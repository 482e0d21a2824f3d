import { parse } from 'lossless-json';

function exactNumber(spelled: string): number | string {
  const value = Number(spelled);
  return /^-?\d+$/.test(spelled) && !Number.isSafeInteger(value) ? spelled : value;
}

/** Like `JSON.parse`, but integers beyond 2^53 come as strings. */
export function parseExactJson(text: string): unknown {
  // The exact parser is several times slower, and most answers have no use for it.
  const hasLongNumber = /(?:^|[:,[])\s*-?\d{16}/.test(text);
  if (!hasLongNumber) return JSON.parse(text);
  return parse(text, null, {
    parseNumber: exactNumber,
    onDuplicateKey: ({ newValue }) => newValue,
  });
}
