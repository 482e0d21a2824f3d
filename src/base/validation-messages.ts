import type { z } from 'zod';

type Issue<Code> = Extract<z.core.$ZodRawIssue, { code: Code }>;

export const REQUIRED = 'This field is required';
const NOT_VALID = 'This value is not valid';
const MUST_BE = 'Must be ';

const TYPES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
  record: 'an object',
  null: 'null',
};

const FORMATS: Record<string, string> = {
  url: 'a whole URL, such as https://example.com',
  email: 'an e-mail address',
  guid: 'an id in the form of a UUID',
  uuid: 'an id in the form of a UUID',
  date: 'a date such as 2030-01-31',
  datetime: 'a time such as 2030-01-31T12:00:00Z',
};

const either = (choices: string[]) =>
  new Intl.ListFormat('en', { type: 'disjunction' }).format(choices);

function describeChoices(values: readonly unknown[]): string {
  const given = values.filter((value) => value !== undefined);
  return MUST_BE + either(given.map((value) => JSON.stringify(value)));
}

function describeLimit(issue: Issue<'too_big' | 'too_small'>): string {
  const isUpper = issue.code === 'too_big';
  const limit = Number(isUpper ? issue.maximum : issue.minimum);
  const inclusive = isUpper ? 'at most' : 'at least';
  const exclusive = isUpper ? 'less than' : 'more than';
  const bound = issue.exact ? 'exactly' : issue.inclusive === false ? exclusive : inclusive;

  if (issue.origin !== 'string' && issue.origin !== 'array') return `${MUST_BE}${bound} ${limit}`;
  if (bound === 'at least' && limit === 1) return 'Must not be empty';
  const [one, many] =
    issue.origin === 'string' ? ['character', 'characters'] : ['entry', 'entries'];
  return `Must have ${bound} ${limit} ${limit === 1 ? one : many}`;
}

function describeFormat({ format, pattern }: Issue<'invalid_format'>): string {
  if (format === 'regex') return `Must match the pattern ${pattern}`;
  return MUST_BE + (FORMATS[format] ?? `in the format "${format}"`);
}

const isOtherKind = ({ code, path }: z.core.$ZodIssue) =>
  path.length === 0 && (code === 'invalid_type' || code === 'invalid_value');

/** Explains the alternative that the value comes closest to, or else names them all. */
function describeUnion(issue: Issue<'invalid_union'>): string {
  if ('options' in issue && Array.isArray(issue.options)) return describeChoices(issue.options);
  if (issue.input === undefined) return REQUIRED;

  const alternatives = [...issue.errors].sort((a, b) => a.length - b.length);
  const closest = alternatives.find((issues) => !issues.some(isOtherKind))?.[0];
  if (closest) {
    const place = closest.path.map(String).join('.');
    return place ? `At ${place}: ${closest.message}` : closest.message;
  }
  const kinds = issue.errors
    .flatMap((issues) => issues.find(isOtherKind)?.message ?? [])
    .filter((message) => message.startsWith(MUST_BE))
    .map((message) => message.slice(MUST_BE.length));
  return kinds.length > 0 ? MUST_BE + either([...new Set(kinds)]) : NOT_VALID;
}

/**
 * Words a failed check for a person, where its schema has no message of its own. It never quotes
 * the value, which can be a secret.
 */
export function describeIssue(issue: z.core.$ZodRawIssue): string {
  switch (issue.code) {
    case 'invalid_type':
      if (issue.input === undefined) return REQUIRED;
      return MUST_BE + (TYPES[issue.expected] ?? `of the type ${issue.expected}`);
    case 'invalid_value':
      return describeChoices(issue.values);
    case 'too_big':
    case 'too_small':
      return describeLimit(issue);
    case 'invalid_format':
      return describeFormat(issue);
    case 'not_multiple_of':
      return `Must be a multiple of ${issue.divisor}`;
    case 'unrecognized_keys':
      return `There is no field ${either(issue.keys.map((key) => JSON.stringify(key)))}`;
    case 'invalid_key':
      return `This name is not valid. ${issue.issues[0]?.message ?? 'Choose another'}`;
    case 'invalid_union':
      return describeUnion(issue);
    default:
      return NOT_VALID;
  }
}
