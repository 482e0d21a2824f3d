import { DateTime } from '../time/date-time.js';
import { Duration } from '../time/duration.js';
import { strftime } from '../time/format-time.js';
import { str } from '../values/python-text.js';
import { dictOf, float, isDict, isList, own, setField, tuple, type Dict } from '../values/value.js';
import { asItems, asNumber, asText, define, invoke, type Callable } from './callable.js';
import { equals } from './comparison.js';
import { MissingValueError, TemplateError } from './errors.js';
import { bounded } from './limits.js';
import { getField } from './members.js';
import { TEXT_METHODS } from './text-methods.js';

const madeByTemplate = new WeakSet<object>();

/** Marks a list or dict as the template's own. The config and records cannot be changed. */
export function changeable<T extends object>(value: T): T {
  madeByTemplate.add(value);
  return value;
}

function toChange<T extends object>(value: T): T {
  if (madeByTemplate.has(value)) return value;
  throw new TemplateError('A template can change only the lists and dicts that it made');
}

export function update(dict: unknown, fields: Dict): null {
  const target = toChange(dictOf(dict));
  for (const [key, value] of bounded(Object.entries(fields))) setField(target, key, value);
  return null;
}

function extend(list: unknown, items: unknown[]): null {
  const target = toChange(asItems(list));
  for (const item of [...items]) target.push(item);
  return null;
}

export const pairsOf = (dict: unknown) => Object.entries(dictOf(dict)).map(tuple);

const DICT_METHODS: Record<string, Callable> = {
  get: define('self key default', (dict, key, ...fallback) => {
    const field = getField(dictOf(dict), key);
    if (field !== undefined) return field;
    return fallback.length > 0 ? fallback[0] : null;
  }),
  keys: ([dict]) => asItems(dict),
  values: ([dict]) => Object.values(dictOf(dict)),
  items: ([dict]) => pairsOf(dict),
  copy: ([dict]) => changeable(Object.fromEntries(bounded(Object.entries(dictOf(dict))))),
  update: ([dict, fields], keywords) => update(dict, { ...dictOf(fields), ...keywords }),
};

const LIST_METHODS: Record<string, Callable> = {
  count: ([list, item]) => asItems(list).filter((other) => equals(other, item)).length,
  index: ([list, item]) => asItems(list).findIndex((other) => equals(other, item)),
  copy: ([list]) => changeable([...asItems(list)]),
  append: ([list, item]) => extend(list, [item]),
  extend: ([list, items]) => extend(list, asItems(items)),
};

function timeMethods(time: DateTime): Record<string, Callable> {
  return {
    strftime: define('self format', (_, format) => strftime(time, asText(format))),
    isoformat: define('self sep timespec', (_, separator = 'T', timespec = 'auto') =>
      time.isoformat(asText(separator), asText(timespec)),
    ),
    timestamp: () => float(time.epochSeconds),
    date: () => time.date(),
    weekday: () => time.weekday,
    isoweekday: () => time.weekday + 1,
    astimezone: () => time.inUtc(),
    replace: (_, { tzinfo, ...fields }) =>
      time.with(
        Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, asNumber(value)])),
      ),
  };
}

function methodsOf(value: unknown): Record<string, Callable> {
  if (typeof value === 'string') return TEXT_METHODS;
  if (isDict(value)) return DICT_METHODS;
  if (isList(value)) return LIST_METHODS;
  if (value instanceof DateTime) return timeMethods(value);
  return value instanceof Duration ? { total_seconds: () => float(value.milliseconds / 1000) } : {};
}

export function callMethod(
  value: unknown,
  name: string,
  values: unknown[],
  keywords: Dict,
): unknown {
  const method = own(methodsOf(value), name);
  if (method) return invoke(method, [value, ...values], keywords);
  throw new MissingValueError(`${value == null ? str(null) : 'The value'} has no method ${name}()`);
}
