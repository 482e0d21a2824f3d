import { Validator, type OutputUnit } from '@cfworker/json-schema';
import { withTimeLimit } from '../values/pattern.js';
import { copy, dictOf, isDict, isList, listOf, own, setField, type Dict } from '../values/value.js';

/** These only say that something below them is wrong. */
const WRAPPERS = ['properties', 'items', 'allOf', 'additionalProperties', '$ref'];

export interface Violation {
  path: string[];
  message: string;
}

function compiles(pattern: string): boolean {
  try {
    return Boolean(new RegExp(pattern, 'u'));
  } catch {
    return false;
  }
}

/** Airbyte checks no formats, and its patterns are Python's, of which some are not JavaScript's. */
function checkable(schema: unknown): unknown {
  if (isList(schema)) return schema.map(checkable);
  if (!isDict(schema)) return schema;
  const fields = Object.entries(schema).filter(([key, value]) => {
    if (typeof value !== 'string') return !(key === 'required' && typeof value === 'boolean');
    return key === 'pattern' ? compiles(value) : !['format', 'id', '$id'].includes(key);
  });
  return Object.fromEntries(fields.map(([key, value]) => [key, checkable(value)]));
}

function toViolation({ instanceLocation, keyword, error }: OutputUnit): Violation {
  const path = instanceLocation
    .split('/')
    .slice(1)
    .map((key) => decodeURI(key).replaceAll('~1', '/').replaceAll('~0', '~'));
  const missing = keyword === 'required' ? /"(.*)"/.exec(error)?.[1] : undefined;
  if (missing) return { path: [...path, missing], message: 'This field is required.' };
  if (keyword === 'false') return { path, message: 'There is no such field.' };
  const isChoice = keyword === 'oneOf' || keyword === 'anyOf';
  return {
    path,
    message: isChoice
      ? 'It must fit exactly one of its alternatives.'
      : error.replace(/^(Instance|String)/, 'The value'),
  };
}

export function violations(schema: Dict, value: unknown): Violation[] {
  const validator = new Validator(dictOf(checkable(schema)), '7', false);
  // The validator knows only JSON, so bigints are checked as the numbers nearest to them.
  const plain: unknown = JSON.parse(
    JSON.stringify(value ?? null, (_, field: unknown) =>
      typeof field === 'bigint' ? Number(field) : field,
    ),
  );
  const { errors } = withTimeLimit(() => validator.validate(plain));
  const telling = errors.filter(
    ({ keyword, keywordLocation }) =>
      !WRAPPERS.includes(keyword) && !/\/(one|any)Of\//.test(keywordLocation),
  );
  return telling.map(toViolation);
}

/** The alternative whose constant fields, such as `auth_type`, agree with the value. */
function chosenBranch(schema: Dict, value: Dict): Dict | undefined {
  return listOf(schema.oneOf)
    .map(dictOf)
    .find((branch) => {
      const constants = Object.entries(dictOf(branch.properties)).filter(
        ([, field]) => 'const' in dictOf(field),
      );
      return (
        constants.length > 0 &&
        constants.every(([name, field]) => own(value, name) === dictOf(field).const)
      );
    });
}

/** Fills in the schema's defaults, as Airbyte's form does: all, or those of required fields. */
export function fillDefaults(schema: Dict, value: unknown, which: 'all' | 'required'): void {
  if (isList(value)) value.forEach((item) => fillDefaults(dictOf(schema.items), item, which));
  if (!isDict(value)) return;
  for (const [name, property] of Object.entries(dictOf(schema.properties))) {
    const fallback = dictOf(property).default ?? undefined;
    const isWanted = which === 'all' || listOf(schema.required).includes(name);
    // Some specs have defaults that they would themselves refuse, such as "" for a date.
    const fits = () => violations(dictOf(property), fallback).length === 0;
    if (!Object.hasOwn(value, name) && fallback !== undefined && isWanted && fits())
      setField(value, name, copy(fallback));
    fillDefaults(dictOf(property), own(value, name), which);
  }
  const branch = chosenBranch(schema, value);
  if (branch) fillDefaults(branch, value, which);
}
