import { parseYaml } from '../../src/base/yaml.js';
import { controlKindOf } from './control-kind.js';
import {
  chosenTag,
  fixedValueOf,
  isGroup,
  isValues,
  groupSchema,
  allowedTypes,
  findUnion,
  asValues,
  type FieldSchema,
  type Values,
} from './field-schema.js';
import { parseNumber } from './typed-number.js';

/** Text that does not parse is sent as it is, and the service says what is wrong with it. */
function parsedCode(schema: FieldSchema, text: string): unknown {
  try {
    // Where text is a value too, only JSON counts as a structure.
    const parsed: unknown = allowedTypes(schema).has('string') ? JSON.parse(text) : parseYaml(text);
    return typeof parsed === 'object' ? (parsed ?? undefined) : text;
  } catch {
    return text;
  }
}

/** A strict schema says so when it wants text. Basic auth, for one, takes an empty password. */
const takesEmptyText = (field: FieldSchema, parent: FieldSchema) =>
  parent.additionalProperties === false &&
  field.type === 'string' &&
  !(field.minLength ?? field.pattern ?? field.format ?? field.enum);

function enteredField(schema: FieldSchema, value: unknown, isRequired: boolean): unknown {
  const isMisshapen = value !== undefined && value !== null && !isValues(value);
  if (isGroup(schema)) return isMisshapen ? value : enteredGroup(schema, value, isRequired);
  if (value === undefined) return isRequired ? fixedValueOf(schema) : undefined;
  if (typeof value !== 'string') return value;
  const kind = controlKindOf(schema);
  if (kind === 'code') return parsedCode(schema, value);
  return kind === 'number' ? parseNumber(schema, value) : value;
}

function enteredGroup(schema: FieldSchema, value: unknown, isRequired: boolean) {
  if (value === undefined && !isRequired) return undefined;
  const shape = groupSchema(schema, value, isRequired);
  const { properties = {}, required = [] } = shape;
  const union = findUnion(schema);
  const values = { ...asValues(value) };

  for (const [name, field] of Object.entries(properties)) {
    values[name] = enteredField(field, values[name], required.includes(name));
    if (required.includes(name) && takesEmptyText(field, shape)) values[name] ??= '';
  }
  if (union) values[union.tag] = chosenTag(schema, value, isRequired);

  const entries = Object.entries(values).filter(([, entry]) => entry !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** What a form holds, as the API takes it. An untouched field is left out, and keeps its default. */
export const entered = (schema: FieldSchema, values: Values): Values =>
  enteredGroup(schema, values, true) ?? {};
