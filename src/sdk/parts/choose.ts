import { ConnectorError } from '../../base/errors.js';
import { toGap, unreadablePart } from './attempts.js';
import { isUnreadable, type Part, type UnreadablePart } from './part.js';

/** Stands in for a part that the config names and the remote does not show. */
export function missingPart(part: Part, message: string): UnreadablePart {
  return unreadablePart(part, new ConnectorError('not_found', message));
}

/**
 * Those that the config names, by id or by any of `namesOf`; all if it names none.
 * `missing` stands in for a name that fits none.
 */
export function choose<One extends Part>(
  all: One[],
  wanted: string[],
  namesOf: (one: One) => (string | undefined)[],
  missing: (name: string) => UnreadablePart,
): (One | UnreadablePart)[] {
  if (wanted.length === 0) return all;
  const fits = (one: One, name: string) => one.id === name || namesOf(one).includes(name);
  const unknown = wanted.filter((name) => !all.some((one) => fits(one, name)));
  const chosen = all.filter((one) => wanted.some((name) => fits(one, name)));
  return [...chosen, ...unknown.map(missing)];
}

/** A run goes on beside a part that is missing, but a test of the config must not. */
export function requireReadable(parts: Part[]): void {
  const unreadable = parts.find(isUnreadable);
  if (!unreadable) return;
  const { code, message } = toGap(unreadable, unreadable.error);
  throw new ConnectorError(code, message);
}
