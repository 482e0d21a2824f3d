import { hash } from 'node:crypto';

function sortFields(_field: string, value: unknown): unknown {
  if (typeof value === 'bigint') return value.toString();
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A short hash of JSON-like values. The order of an object's fields does not matter. */
export function fingerprintOf(...values: unknown[]): string {
  return hash('sha256', JSON.stringify(values, sortFields), 'base64url').slice(0, 22);
}
