import { isDict, isList, own, setField, type Dict } from './value.js';

// Field paths as Python's dpath reads them: `*` stands for any part of a key, `**` for any depth.

export interface Place {
  parent: Dict | unknown[];
  key: string;
  value: unknown;
}

function childrenOf(parent: unknown): Place[] {
  if (!isList(parent) && !isDict(parent)) return [];
  return Object.entries(parent).map(([key, value]) => ({ parent, key, value }));
}

function matchesGlob(key: string, glob: string): boolean {
  const [prefix = '', ...parts] = glob.split('*');
  const suffix = parts.pop() ?? '';
  let position = prefix.length;
  for (const part of parts) {
    const found = key.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return key.startsWith(prefix) && key.endsWith(suffix) && position <= key.length - suffix.length;
}

function step(parent: unknown, segment: string): Place[] {
  if (segment.includes('*'))
    return childrenOf(parent).filter(({ key }) => matchesGlob(key, segment));
  if (isDict(parent)) {
    return Object.hasOwn(parent, segment) ? [{ parent, key: segment, value: parent[segment] }] : [];
  }
  if (!isList(parent) || !/^-?\d+$/.test(segment)) return [];
  const index = Number(segment) < 0 ? parent.length + Number(segment) : Number(segment);
  return index in parent ? [{ parent, key: String(index), value: parent[index] }] : [];
}

const descendantsOf = (value: unknown): Place[] =>
  childrenOf(value).flatMap((child) => [child, ...descendantsOf(child.value)]);

export function placesAt(root: unknown, path: string[]): Place[] {
  if (path.filter((segment) => segment === '**').length > 1) {
    throw new RangeError(`The path ${path.join('.')} may hold "**" only once`);
  }
  let places: Place[] = [{ parent: [root], key: '0', value: root }];
  for (const segment of path) {
    places = places.flatMap((place) =>
      segment === '**' ? [place, ...descendantsOf(place.value)] : step(place.value, segment),
    );
  }
  return places;
}

export const valuesAt = (root: unknown, path: string[]) =>
  placesAt(root, path).map(({ value }) => value);

export const valueAt = (root: unknown, path: string[]): unknown => placesAt(root, path)[0]?.value;

export function put({ parent, key }: Omit<Place, 'value'>, value: unknown): void {
  if (isDict(parent)) setField(parent, key, value);
  else parent[Number(key)] = value;
}

/** Sets the value, and makes the objects on the way to it. */
export function setAt(root: Dict | unknown[], path: string[], value: unknown): void {
  const [key, ...rest] = path;
  if (key === undefined) return;
  if (isList(root) && !(/^\d+$/.test(key) && Number(key) <= root.length)) {
    throw new RangeError(`"${key}" is not a position in a list of ${root.length}`);
  }
  if (rest.length === 0) return put({ parent: root, key }, value);
  const present = isList(root) ? root[Number(key)] : own(root, key);
  const child = isDict(present) || isList(present) ? present : {};
  put({ parent: root, key }, child);
  setAt(child, rest, value);
}

/** Inside a list the value turns null, so that the other items keep their positions. */
export function removeAt(
  root: Dict,
  path: string[],
  when: (value: unknown) => boolean = () => true,
): void {
  for (const { parent, key, value } of placesAt(root, path)) {
    if (!when(value)) continue;
    if (isDict(parent)) delete parent[key];
    else if (Number(key) === parent.length - 1) parent.pop();
    else parent[Number(key)] = null;
  }
}

/** Merges objects at every depth; `settle` chooses between any other two values of a key. */
export function mergeInto(
  target: Dict,
  source: Dict,
  settle: (key: string, first: unknown, second: unknown) => unknown,
): Dict {
  for (const [key, value] of Object.entries(source)) {
    const present = own(target, key);
    if (isDict(present) && isDict(value))
      setField(target, key, mergeInto({ ...present }, value, settle));
    else setField(target, key, present === undefined ? value : settle(key, present, value));
  }
  return target;
}
