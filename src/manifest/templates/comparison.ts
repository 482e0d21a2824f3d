import { DateTime } from '../time/date-time.js';
import { Duration } from '../time/duration.js';
import { isDict, isList, numberOf, own } from '../values/value.js';
import { asItems, mismatch } from './callable.js';
import { WrongTypeError } from './errors.js';
import { charge, spend } from './limits.js';
import { getField } from './members.js';

/** Two values on one scale, if they are of kinds that Python can order. */
function scaled(
  a: unknown,
  b: unknown,
): [number | bigint, number | bigint] | [string, string] | undefined {
  spend();
  charge(a);
  if (typeof a === 'string' && typeof b === 'string') return [a, b];
  if (a instanceof DateTime && b instanceof DateTime) return [a.micros, b.micros];
  if (a instanceof Duration && b instanceof Duration) return [a.milliseconds, b.milliseconds];
  const [x, y] = [a, b].map((value) => (typeof value === 'bigint' ? value : numberOf(value)));
  return x === undefined || y === undefined ? undefined : [x, y];
}

export function equals(a: unknown, b: unknown): boolean {
  const pair = scaled(a, b);
  if (pair) return pair[0] <= pair[1] && pair[0] >= pair[1];
  if (isList(a) && isList(b))
    return a.length === b.length && a.every((item, at) => equals(item, b[at]));
  if (!isDict(a) || !isDict(b)) return a === b;
  const keys = asItems(a).map(String);
  return keys.length === asItems(b).length && keys.every((key) => equals(a[key], own(b, key)));
}

export function compare(a: unknown, b: unknown): number {
  const pair = scaled(a, b);
  if (pair) return Number(pair[0] > pair[1]) - Number(pair[0] < pair[1]);
  if (!isList(a) || !isList(b)) throw mismatch('values of one kind', a === undefined ? a : b);
  const at = a.findIndex((item, index) => index < b.length && !equals(item, b[index]));
  return at < 0 ? a.length - b.length : compare(a[at], b[at]);
}

export function contains(container: unknown, item: unknown): boolean {
  if (isDict(container)) return getField(container, item) !== undefined;
  if (typeof container !== 'string') return asItems(container).some((other) => equals(other, item));
  if (typeof item !== 'string')
    throw new WrongTypeError('To search text with "in", the left side must be text too');
  charge(container);
  return container.includes(item);
}

/** The greatest item for `sign` 1, the least for -1. */
export function extreme(items: unknown[], sign: number, keyOf = (item: unknown) => item): unknown {
  return items.reduce(
    (best, item) => (compare(keyOf(item), keyOf(best)) * sign > 0 ? item : best),
    items[0],
  );
}

export const COMPARISONS: Record<string, (a: unknown, b: unknown) => boolean> = {
  '==': equals,
  '!=': (a, b) => !equals(a, b),
  '<': (a, b) => compare(a, b) < 0,
  '<=': (a, b) => compare(a, b) <= 0,
  '>': (a, b) => compare(a, b) > 0,
  '>=': (a, b) => compare(a, b) >= 0,
  in: (a, b) => contains(b, a),
  'not in': (a, b) => !contains(b, a),
};
