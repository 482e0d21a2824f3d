import { DateTime } from '../time/date-time.js';
import { Duration } from '../time/duration.js';
import { str } from '../values/python-text.js';
import { isDict, isInteger, isList, own, type Dict } from '../values/value.js';
import { asItems, asNumber } from './callable.js';
import { MissingValueError, TemplateError } from './errors.js';
import { charge } from './limits.js';

const attributes = new WeakMap<Dict, Dict>();
const fallbacks = new WeakMap<Dict, (key: string) => unknown>();

/** Gives a dict attributes that are not among its keys, such as a slice's `extra_fields`. */
export function withAttributes(dict: Dict, hidden: Dict): Dict {
  attributes.set(dict, hidden);
  return dict;
}

/** Lets a dict answer to other spellings of its keys. */
export function withFallback(dict: Dict, fallback: (key: string) => unknown): Dict {
  fallbacks.set(dict, fallback);
  return dict;
}

export function getField(dict: Dict, key: unknown): unknown {
  if (key === undefined) return undefined;
  const name = str(key);
  return Object.hasOwn(dict, name) ? dict[name] : fallbacks.get(dict)?.(name);
}

function attributesOf(value: unknown): Dict {
  if (value instanceof DateTime) return { ...value.fields };
  if (value instanceof Duration) return { days: value.days, seconds: value.seconds };
  return (isDict(value) && attributes.get(value)) || {};
}

/** `value.key` and `value[key]`. Only data is reachable: no prototype, property or function. */
export function getMember(value: unknown, key: unknown): unknown {
  if (value === undefined)
    throw new MissingValueError(`Cannot read "${str(key)}" of a missing value`);
  if (isList(value) || typeof value === 'string') {
    return isInteger(key) ? asItems(value).at(Number(key)) : undefined;
  }
  const field = isDict(value) ? getField(value, key) : undefined;
  return field === undefined ? own(attributesOf(value), str(key)) : field;
}

/** Follows a dotted name, as filters such as `map` take it. */
export function getAttribute(value: unknown, name: unknown): unknown {
  if (name == null) return value;
  const keys = str(name).split('.');
  return keys.reduce(
    (parent, key) => getMember(parent, /^\d+$/.test(key) ? Number(key) : key),
    value,
  );
}

/** `value[start:stop:step]`. */
export function sliceOf(value: unknown, bounds: unknown[]): unknown {
  if (value === undefined) throw new MissingValueError('A missing value cannot be sliced');
  if (!isList(value) && typeof value !== 'string') return undefined;
  const [start, stop, step = 1] = bounds.map((bound) =>
    bound == null ? undefined : asNumber(bound),
  );
  if (step === 0) throw new TemplateError('The step of a slice cannot be zero');
  const items = asItems(value);
  const mirrored = (at?: number) => (at === undefined ? at : -at - 1);
  const range =
    step > 0 ? items.slice(start, stop) : items.toReversed().slice(mirrored(start), mirrored(stop));
  const picked = range.filter((_, at) => at % step === 0);
  charge(value);
  return isList(value) ? picked : picked.join('');
}
