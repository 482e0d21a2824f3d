import type { Json } from './json.js';

const UNSTORABLE = /\0|\p{Surrogate}/gu;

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

function isStorable(value: unknown): boolean {
  if (typeof value === 'string') return value.search(UNSTORABLE) < 0;
  if (typeof value !== 'object' || value === null) return true;
  if (Array.isArray(value)) return value.every(isStorable);
  return Object.keys(value).every(isStorable) && Object.values(value).every(isStorable);
}

/** Plain data with every string made storable. */
export function storable<T extends object>(value: T): T {
  return isStorable(value) ? value : (repair(JSON.parse(JSON.stringify(value)) as Json) as T);
}
