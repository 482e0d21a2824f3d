import { dumps, formEncode, percentEncode, str } from '../values/python-text.js';
import {
  float,
  isDict,
  isInteger,
  isList,
  isTruthy,
  own,
  toFloat,
  toInteger,
  tuple,
} from '../values/value.js';
import { AIRBYTE_FILTERS } from './airbyte-filters.js';
import { add, multiply } from './arithmetic.js';
import { asItems, asNumber, define, invoke, mismatch, type Callable } from './callable.js';
import { compare, extreme } from './comparison.js';
import { TemplateError } from './errors.js';
import { percentFormat } from './formatting.js';
import { getAttribute } from './members.js';
import { changeable, pairsOf } from './methods.js';
import { TESTS } from './predicates.js';
import { capitalize, join, replace, strip, title } from './text-methods.js';

const HTML_ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&#34;',
  "'": '&#39;',
};

export function named(kind: 'filter' | 'test', name: unknown): Callable {
  const callable = own(kind === 'filter' ? FILTERS : TESTS, str(name));
  if (!callable) throw new TemplateError(`There is no ${kind} named ${str(name)}`);
  return callable;
}

function selection(keep: boolean, byAttribute: boolean): Callable {
  return ([items, ...rest]) => {
    const [attribute, test, ...values] = byAttribute ? rest : [null, ...rest];
    return asItems(items ?? []).filter((item) => {
      const value = getAttribute(item, attribute);
      return (
        isTruthy(test === undefined ? value : invoke(named('test', test), [value, ...values])) ===
        keep
      );
    });
  };
}

const map: Callable = ([items, filter, ...values], keywords) =>
  asItems(items ?? []).map((item) => {
    if (filter !== undefined) return invoke(named('filter', filter), [item, ...values], keywords);
    const value = getAttribute(item, keywords.attribute);
    return value === undefined ? keywords.default : value;
  });

const sortKey = (caseSensitive: unknown, attribute: unknown) => (item: unknown) => {
  const key = getAttribute(item, attribute);
  return typeof key === 'string' && !isTruthy(caseSensitive) ? key.toLowerCase() : key;
};

function sort(
  items: unknown,
  reverse: unknown,
  caseSensitive: unknown,
  attribute: unknown,
): unknown[] {
  const keyOf = sortKey(caseSensitive, attribute);
  return asItems(items).toSorted(
    (a, b) => compare(keyOf(a), keyOf(b)) * (isTruthy(reverse) ? -1 : 1),
  );
}

function unique(items: unknown, caseSensitive: unknown, attribute: unknown): unknown[] {
  const keyOf = sortKey(caseSensitive, attribute);
  const seen = new Set<string>();
  return asItems(items).filter((item) => seen.size < seen.add(dumps(keyOf(item))).size);
}

function batch(value: unknown, size: unknown): unknown[] {
  const [items, length] = [asItems(value), Math.max(1, asNumber(size))];
  const count = Math.ceil(items.length / length);
  return Array.from({ length: count }, (_, at) => items.slice(at * length, (at + 1) * length));
}

function round(value: unknown, precision: unknown = 0, method: unknown = 'common'): unknown {
  if (isInteger(value) && method === 'common') return value;
  const scale = 10 ** asNumber(precision);
  const scaled = asNumber(value) * scale;
  if (method !== 'common')
    return float((method === 'ceil' ? Math.ceil(scaled) : Math.floor(scaled)) / scale);
  // Python rounds a half to the even neighbour.
  const isHalf = Math.abs(scaled % 1) === 0.5;
  return float((isHalf ? 2 * Math.round(scaled / 2) : Math.round(scaled)) / scale);
}

function urlencode(value: unknown): string {
  if (!isDict(value) && !isList(value)) return percentEncode(str(value)).replaceAll('%2F', '/');
  const pairs = isDict(value) ? pairsOf(value) : value.map(asItems);
  return pairs.map((pair) => pair.map((part) => formEncode(str(part))).join('=')).join('&');
}

function present(value: unknown): unknown {
  if (value === undefined) throw mismatch('a number', value);
  return value;
}

const fallBack = define('value default_value boolean', (value, fallback = '', whenFalse) =>
  value === undefined || (isTruthy(whenFalse) && !isTruthy(value)) ? fallback : value,
);
const length: Callable = ([value]) => asItems(value).length;
const escape: Callable = ([value]) =>
  str(value).replace(/[&<>"']/g, (found) => HTML_ENTITIES[found] ?? found);
const extremeFilter = (sign: number) =>
  define('value case_sensitive attribute', (items, caseSensitive, attribute) =>
    extreme(asItems(items), sign, sortKey(caseSensitive, attribute)),
  );

const FILTERS: Record<string, Callable> = {
  ...AIRBYTE_FILTERS,
  default: fallBack,
  d: fallBack,
  length,
  count: length,
  escape,
  e: escape,
  safe: ([value]) => str(value),
  int: define(
    'value default',
    (value, fallback = 0) => toInteger(present(value)) ?? toInteger(toFloat(value)) ?? fallback,
  ),
  float: define('value default', (value, fallback = float(0)) => {
    const number = toFloat(present(value));
    return number === undefined ? fallback : float(number);
  }),
  abs: ([value]) => (asNumber(value) < 0 ? multiply(value, -1) : value),
  round: define('value precision method', round),
  lower: ([value]) => str(value).toLowerCase(),
  upper: ([value]) => str(value).toUpperCase(),
  title: ([value]) => title(str(value)),
  capitalize: ([value]) => capitalize(str(value)),
  trim: define('value chars', (value, characters) => strip(str(value), characters)),
  striptags: ([value]) =>
    str(value)
      .replace(/<[^<>]*>/g, '')
      .replace(/\s+/g, ' ')
      .trim(),
  truncate: define(
    's length killwords end leeway',
    (value, size = 255, hard, end = '...', leeway = 5) => {
      if (str(value).length <= asNumber(size) + asNumber(leeway)) return value;
      const kept = str(value).slice(0, asNumber(size) - str(end).length);
      return (
        (isTruthy(hard) || !kept.includes(' ') ? kept : kept.slice(0, kept.lastIndexOf(' '))) +
        str(end)
      );
    },
  ),
  replace: define('s old new count', (value, old, next, count) =>
    replace(str(value), str(old), str(next), count),
  ),
  format: ([format, ...values], keywords) =>
    percentFormat(str(format), values.length > 0 ? tuple(values) : keywords),
  urlencode: ([value]) => urlencode(value),
  tojson: ([value]) => {
    if (value === undefined) throw mismatch('a value', null);
    return dumps(value, true).replace(
      /[<>&']/g,
      (found) => `\\u00${found.charCodeAt(0).toString(16)}`,
    );
  },
  list: ([value]) => changeable([...asItems(value)]),
  items: ([value]) => pairsOf(value),
  dictsort: ([value]) => sort(pairsOf(value), false, false, 0),
  first: ([value]) => asItems(value)[0],
  last: ([value]) => asItems(value).at(-1),
  reverse: ([value]) =>
    typeof value === 'string' ? asItems(value).reverse().join('') : asItems(value).toReversed(),
  join: define('value d attribute', (items, glue = '', attribute) =>
    join(
      asItems(items).map((item) => getAttribute(item, attribute)),
      str(glue),
    ),
  ),
  sum: define('iterable attribute start', (items, attribute, start = 0) =>
    asItems(items).reduce((total, item) => add(total, getAttribute(item, attribute)), start),
  ),
  max: extremeFilter(1),
  min: extremeFilter(-1),
  sort: define('value reverse case_sensitive attribute', sort),
  unique: define('value case_sensitive attribute', unique),
  batch: define('value linecount', batch),
  map,
  select: selection(true, false),
  reject: selection(false, false),
  selectattr: selection(true, true),
  rejectattr: selection(false, true),
};
