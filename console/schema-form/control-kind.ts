import { allowedTypes, asValues, branchesOf, type FieldSchema } from './field-schema.js';

export type ControlKind =
  'text' | 'secret' | 'number' | 'choice' | 'flag' | 'list' | 'pairs' | 'code';

const isAmong = (types: Set<string>, ...allowed: string[]) =>
  [...types].every((type) => allowed.includes(type));

export const listItemsOf = (schema: FieldSchema) =>
  branchesOf(schema).find(({ items }) => items)?.items ?? {};

/** What no simpler control can hold is edited as YAML, so every schema has a form. */
export function controlKindOf(schema: FieldSchema): ControlKind {
  const types = allowedTypes(schema);
  if (schema.enum && !types.has('array') && !schema.writeOnly) return 'choice';
  if (isAmong(types, 'string')) return schema.writeOnly ? 'secret' : 'text';
  if (isAmong(types, 'integer', 'number')) return 'number';
  if (isAmong(types, 'boolean')) return 'flag';
  if (isAmong(types, 'string', 'integer', 'number')) return 'text';
  const holdsTexts = isAmong(allowedTypes(listItemsOf(schema)), 'string', 'any');
  if (isAmong(types, 'array', 'boolean') && holdsTexts) return 'list';
  return allowedTypes(asValues(schema.additionalProperties)).has('string') ? 'pairs' : 'code';
}
