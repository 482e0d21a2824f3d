import type { RJSFSchema, UiSchema } from '@rjsf/utils';
import { words } from '../ui/format.js';
import {
  chosenTag,
  isGroup,
  groupSchema,
  findUnion,
  asValues,
  type FieldSchema,
} from './field-schema.js';

export interface FormModel {
  schema: RJSFSchema;
  uiSchema: UiSchema;
}

const TITLES: Record<string, string> = { auth: 'Authentication' };

export const titleOf = (name: string, field: FieldSchema) =>
  TITLES[name] ?? field.title ?? words(name);

/** The field that chooses among the variants, if the group is a union. */
function tagField(group: FieldSchema, isRequired: boolean): Record<string, FieldSchema> {
  const union = findUnion(group);
  if (!union) return {};
  const labels = [...union.variants].map(([value, { title }]): [string, string] => [
    String(value),
    title ?? words(String(value)),
  ]);
  const field = {
    title: 'Type',
    description: group.description,
    enum: [...union.variants.keys()],
    labels: Object.fromEntries(labels),
    default: chosenTag(group, undefined, isRequired),
  };
  return { [union.tag]: field };
}

/**
 * Gives the form library plain objects only, with each union narrowed to its chosen variant. It
 * then needs no validator, which would need `eval`, and it sees no default that it could fill in.
 */
export function formModel(field: FieldSchema, value: unknown, isRequired = true): FormModel {
  const ui = { 'ui:options': { source: field } };
  if (!isGroup(field)) {
    return { schema: { title: field.title }, uiSchema: { ...ui, 'ui:field': 'control' } };
  }

  const { properties, required = [] } = groupSchema(field, value, isRequired);
  const tag = tagField(field, isRequired);
  // The tag comes first, and in place of the variant's own.
  const fields = Object.entries({ ...tag, ...properties, ...tag });
  const children = fields.map(([name, child]) => {
    const titled = { ...child, title: titleOf(name, child) };
    const isNeeded = required.includes(name);
    const isStarred = isNeeded && child.default === undefined && !(name in tag);
    return { name, isStarred, ...formModel(titled, asValues(value)[name], isNeeded) };
  });

  return {
    schema: {
      type: 'object',
      required: children.filter(({ isStarred }) => isStarred).map(({ name }) => name),
      properties: Object.fromEntries(children.map(({ name, schema }) => [name, schema])),
    },
    uiSchema: {
      ...ui,
      ...Object.fromEntries(children.map(({ name, uiSchema }) => [name, uiSchema])),
    },
  };
}

/** The schema that a field of the model was made from. */
export const originalSchema = (uiSchema: UiSchema | undefined): FieldSchema =>
  asValues(uiSchema?.['ui:options']?.source);
