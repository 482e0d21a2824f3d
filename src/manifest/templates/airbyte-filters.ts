import { createHash, createHmac, getHashes } from 'node:crypto';
import { pythonPattern, search, withTimeLimit } from '../values/pattern.js';
import { dumps, str, unescape } from '../values/python-text.js';
import { isTruthy, own } from '../values/value.js';
import { asText, define, type Callable } from './callable.js';
import { TemplateError, WrongTypeError } from './errors.js';
import { bounded, spend } from './limits.js';

/** Starting the watch over a regular expression costs about this many steps. */
const PATTERN_STEPS = 100;

function algorithmOf(name: unknown): string {
  const algorithm = str(name).replace('_', '-');
  if (!getHashes().includes(algorithm))
    throw new TemplateError(`There is no hash named ${str(name)}`);
  return algorithm;
}

function toRegexSubject(value: unknown): string {
  spend(PATTERN_STEPS);
  if (typeof value !== 'string') throw new WrongTypeError('A regular expression needs text');
  return value;
}

function substitute(text: string, pattern: RegExp, replacement: string): string {
  let [result, position] = ['', 0];
  for (const found of text.matchAll(pattern)) {
    const filled = replacement.replace(
      /\\(\d\d?)|\\g<(\w+)>|\\./g,
      (escape, number?: string, name?: string) => {
        const group = number ?? name;
        if (group === undefined) return unescape(escape);
        return bounded(found[Number(group)] ?? own(found.groups ?? {}, group) ?? '');
      },
    );
    result += bounded(text.slice(position, found.index) + filled);
    position = found.index + found[0].length;
  }
  return result + text.slice(position);
}

const base64: Callable = ([value]) => Buffer.from(asText(value)).toString('base64');

export const AIRBYTE_FILTERS: Record<string, Callable> = {
  hash: define('value hash_type salt', (value, name = 'md5', salt) =>
    createHash(algorithmOf(name))
      .update(str(value) + (isTruthy(salt) ? str(salt) : ''))
      .digest('hex'),
  ),
  hmac: define('value key hash_type', (value, key, name = 'sha256') =>
    createHmac(algorithmOf(name), str(key)).update(str(value)).digest('hex'),
  ),
  base64encode: base64,
  // Despite its name, Airbyte's filter encodes.
  base64binascii_decode: base64,
  base64decode: ([value]) => Buffer.from(asText(value), 'base64').toString(),
  // The quotes keep the result from being read back as a number or a dict.
  string: ([value]) => {
    if (value === undefined) throw new WrongTypeError('A missing value has no text');
    return typeof value === 'string' ? value : `"""${dumps(value)}"""`;
  },
  regex_search: define('value regex', (value, regex) => {
    const found = search(pythonPattern(asText(regex)), toRegexSubject(value));
    return found && found.length > 1 ? (found[1] ?? null) : '';
  }),
  regex_replace: define('value regex replacement', (value, regex, replacement) =>
    withTimeLimit(() =>
      substitute(toRegexSubject(value), pythonPattern(asText(regex), 'g'), asText(replacement)),
    ),
  ),
};
