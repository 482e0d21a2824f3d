import type { Json } from './json.js';

const UNSTORABLE = /\0|\p{Surrogate}/gu;
/** How `JSON.stringify` writes NUL and lone surrogates. */
const MAYBE_UNSTORABLE = /\\u(0000|d[89a-f])/;

/** PostgreSQL refuses NUL in text, and lone surrogates in JSON. */
export const storableText = (text: string): string => text.replace(UNSTORABLE, '\uFFFD');

function repair(value: Json): Json {
  if (typeof value === 'string') return storableText(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(repair);
  const fields = Object.entries(value);
  return Object.fromEntries(
    fields.map(([name, field]) => [storableText(name), repair(field ?? null)]),
  );
}

/** Plain data with every string made storable. */
export function storable<T extends object>(value: T): T {
  const json = JSON.stringify(value);
  return MAYBE_UNSTORABLE.test(json) ? (repair(JSON.parse(json) as Json) as T) : value;
}
