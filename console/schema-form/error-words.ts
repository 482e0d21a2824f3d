import type { FieldError } from '../api/errors.js';
import { words } from '../ui/format.js';
import { asValues, groupSchema, isGroup, type FieldSchema, type Values } from './field-schema.js';
import { titleOf } from './form-model.js';

export interface FormError extends FieldError {
  /** The field as the form calls it, such as "Filter › Largest item in MB". */
  label: string;
}

interface Field {
  path: string;
  title: string;
  schema: FieldSchema;
}

/** Such as `maxChars` or `auth.tokenUrl`. A name of one plain word reads well as it is. */
const API_NAME = /(?<![\w"/.])`?([a-z]+(?:\.?[A-Z][a-z]+|\.[a-z]+)+)`?/g;

/** As in `"Longest chunk" (chunking.maxChars)`, where the service names the label itself. */
const NAME_AFTER_LABEL = /(?<=") \([\w.]+\)/g;

function listFields(group: FieldSchema, value: unknown, isRequired: boolean, under = ''): Field[] {
  if (!isGroup(group)) return [];
  const { properties = {}, required = [] } = groupSchema(group, value, isRequired);
  return Object.entries(properties).flatMap(([name, schema]) => [
    { path: under + name, title: titleOf(name, schema), schema },
    ...listFields(schema, asValues(value)[name], required.includes(name), `${under}${name}.`),
  ]);
}

function toLabel(path: string, fields: Field[]): string {
  const steps = path.split('.');
  const titles = steps.map((step, index) => {
    const field = fields.find((it) => it.path === steps.slice(0, index + 1).join('.'));
    return field?.title ?? (/^\d+$/.test(step) ? `Entry ${Number(step) + 1}` : words(step));
  });
  return titles.slice(steps[0] === 'config' ? 1 : 0).join(' › ');
}

/** The service speaks of API fields and their units. A form speaks of what it shows. */
export function toFormErrors(errors: FieldError[], schema: FieldSchema, values: Values) {
  const fields = listFields(schema, values, true);
  function quoteTitle(spelled: string, name: string) {
    const field = fields.find(({ path }) => `.${path}`.endsWith(`.${name}`));
    return field ? `"${field.title}"` : spelled;
  }
  return errors.map(({ path, message }): FormError => {
    const rule = fields.find((field) => field.path === path)?.schema.rule;
    return {
      path,
      label: toLabel(path, fields),
      message: rule ?? message.replace(NAME_AFTER_LABEL, '').replace(API_NAME, quoteTitle),
    };
  });
}
