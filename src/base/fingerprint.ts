import { hash } from 'node:crypto';

function sortFields(_field: string, value: unknown): unknown {
  if (typeof value === 'bigint') return value.toString();
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

const isPlain = (value: unknown) => typeof value === 'string' || value == null;

/** A short hash of JSON-like values. The order of an object's fields does not matter. */
export function fingerprintOf(...values: unknown[]): string {
  // A replacer makes JSON several times slower.
  const json = JSON.stringify(values, values.every(isPlain) ? undefined : sortFields);
  return hash('sha256', json, 'base64url').slice(0, 22);
}
