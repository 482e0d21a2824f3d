import { ConnectorError } from '../../base/errors.js';

/**
 * Those that the config names, by id or by any of `namesOf`; all if it names none.
 * `missing` words the error for a name that fits none.
 */
export function choose<One extends { id: string }>(
  all: One[],
  wanted: string[],
  namesOf: (one: One) => (string | undefined)[],
  missing: (name: string) => string,
): One[] {
  if (wanted.length === 0) return all;
  const fits = (one: One, name: string) => one.id === name || namesOf(one).includes(name);
  const unknown = wanted.find((name) => !all.some((one) => fits(one, name)));
  if (unknown !== undefined) throw new ConnectorError('not_found', missing(unknown));
  return all.filter((one) => wanted.some((name) => fits(one, name)));
}
