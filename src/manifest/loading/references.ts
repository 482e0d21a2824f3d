import { isDict, isList, setField, type Dict } from '../values/value.js';
import type { ErrorFactory, Path } from './manifest-error.js';
import { MAX_DEPTH } from './parse-yaml.js';

const MAX_VALUES = 2_000_000;

interface Resolved {
  value: unknown;
  /** How many values it would hold, and how deep, if nothing in it were shared. */
  size: number;
  depth: number;
}

export const isReference = (value: unknown): value is string =>
  typeof value === 'string' && value.startsWith('#/');

export function findTarget(
  root: unknown,
  reference: string,
): { path: Path; value: unknown } | undefined {
  const path: Path = [];
  let value = root;
  for (let rest = reference.slice(2); rest && value !== undefined;) {
    // A key may itself hold slashes.
    const key = isDict(value) && Object.hasOwn(value, rest) ? rest : (rest.split('/', 1)[0] ?? '');
    rest = rest.slice(key.length + 1);
    path.push(isList(value) ? Number(key) : key);
    if (isList(value)) value = value[Number(key)];
    else value = isDict(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  }
  return value === undefined ? undefined : { path, value };
}

/** Resolves each node once and shares it, so a bomb of aliases or references is only counted. */
class Resolver {
  private readonly done = new Map<unknown, Resolved>();
  private readonly open = new Set<unknown>();

  constructor(
    private readonly root: Dict,
    private readonly errorAt: ErrorFactory,
  ) {}

  resolve(node: unknown, path: Path): Resolved {
    // Below `config_overrides` stand config values, in which "#/" means nothing.
    const isLink = isReference(node) && !path.includes('config_overrides');
    if (!isLink && !isList(node) && !isDict(node)) return { value: node, size: 1, depth: 0 };
    const known = this.done.get(node);
    if (known) return known;
    if (this.open.has(node)) {
      throw this.errorAt(
        path,
        `${isReference(node) ? `The reference ${node}` : 'This value'} is part of a cycle`,
      );
    }
    this.open.add(node);
    if (this.open.size > MAX_DEPTH)
      throw this.errorAt(path, `It nests deeper than ${MAX_DEPTH} levels`);
    const resolved = isReference(node) ? this.follow(node, path) : this.collect(node, path);
    if (resolved.depth > MAX_DEPTH)
      throw this.errorAt(path, `It nests deeper than ${MAX_DEPTH} levels`);
    if (resolved.size > MAX_VALUES) {
      throw this.errorAt(
        path,
        `Its aliases and references expand to more than ${MAX_VALUES} values`,
      );
    }
    this.open.delete(node);
    this.done.set(node, resolved);
    return resolved;
  }

  private follow(reference: string, path: Path): Resolved {
    const target = findTarget(this.root, reference);
    if (!target) throw this.errorAt(path, `The reference ${reference} points to nothing`);
    if (this.open.has(target.value))
      throw this.errorAt(path, `The reference ${reference} is part of a cycle`);
    return this.resolve(target.value, target.path);
  }

  private collect(node: Dict | unknown[], path: Path): Resolved {
    const fields: Dict = {};
    let [size, depth] = [1, 0];
    for (const [key, child] of Object.entries(node)) {
      const resolved = this.resolve(child, [...path, isList(node) ? Number(key) : key]);
      setField(fields, key, resolved.value);
      size += resolved.size;
      depth = Math.max(depth, resolved.depth + 1);
    }
    if (isList(node)) return { value: Object.values(fields), size, depth };
    if (!Object.hasOwn(fields, '$ref')) return { value: fields, size, depth };
    const { $ref: base, ...siblings } = fields;
    return { value: isDict(base) ? { ...base, ...siblings } : base, size, depth };
  }
}

export const resolveReferences = (root: Dict, errorAt: ErrorFactory): unknown =>
  new Resolver(root, errorAt).resolve(root, []).value;
