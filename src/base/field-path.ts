import { z } from 'zod';

const STEP = /\[(\*|-?\d+)\]|\["([^"]*)"\]|\['([^']*)'\]|\.?([^.[\]]+)/gy;

/** A field's name, a position in a list, or `EVERY` entry. */
type Step = string | number | typeof EVERY;
const EVERY = Symbol('every');

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function stepsOf(path: string): Step[] | undefined {
  const relative = path.replace(/^\$(?=$|[.[])/, '');
  const matches = [...relative.matchAll(STEP)];
  if (matches.map(([spelled]) => spelled).join('') !== relative) return undefined;
  return matches.map(([, position, doubleQuoted, singleQuoted, name]) => {
    if (position === undefined) return doubleQuoted ?? singleQuoted ?? name ?? '';
    return position === '*' ? EVERY : Number(position);
  });
}

function follow(value: unknown, steps: Step[]): unknown[] {
  const [step, ...rest] = steps;
  if (step === undefined || value === undefined) return value === undefined ? [] : [value];
  if (step === EVERY) {
    const entries: unknown[] = isRecord(value) || Array.isArray(value) ? Object.values(value) : [];
    return entries.flatMap((entry) => follow(entry, rest));
  }
  if (Array.isArray(value)) {
    return /^-?\d+$/.test(String(step)) ? follow(value.at(Number(step)), rest) : [];
  }
  if (!isRecord(value)) return [];
  if (Object.hasOwn(value, step)) return follow(value[step], rest);

  // A name can hold dots itself, as `@odata.nextLink` does.
  const [next, ...later] = rest;
  return typeof next === 'string' ? follow(value, [`${step}.${next}`, ...later]) : [];
}

export function isFieldPath(path: string): boolean {
  return stepsOf(path) !== undefined;
}

/** What `author.name` or `tags[0]` names. With `[*]` it is a list; undefined if nothing matches. */
export function valueAt(value: unknown, path: string): unknown {
  const steps = stepsOf(path);
  const found = steps ? follow(value, steps) : [];
  return steps?.includes(EVERY) && found.length > 0 ? found : found[0];
}

export const fieldPath = (description: string) =>
  z
    .string()
    .min(1)
    .refine(isFieldPath, 'Must be a field path such as author.name or tags[*].label')
    .meta({ description });
