import type { Definition } from '../loading/definition.js';
import { once } from '../once.js';
import type { Accepts } from '../templates/template.js';
import { removeAt, setAt, valueAt } from '../values/paths.js';
import { str } from '../values/python-text.js';
import {
  copy,
  isDict,
  isInteger,
  isList,
  isTruthy,
  listOf,
  setField,
  WholeFloat,
  type Dict,
} from '../values/value.js';

/** May change the record that it is given, and returns the result. */
export type Transformation = (record: Dict, scope: Dict) => Dict;

const VALUE_TYPES = {
  string: (value) => typeof value === 'string',
  number: (value) => value instanceof WholeFloat || typeof value === 'number',
  integer: (value) => isInteger(value) || typeof value === 'boolean',
  boolean: (value) => typeof value === 'boolean',
} satisfies Record<string, Accepts>;

/** The definition's `value`, read back only as its `value_type`. */
export function typedValue(definition: Definition): (scope: Dict) => unknown {
  const template = definition.template('value');
  const type =
    definition.has('value_type') &&
    definition.choice('value_type', ['string', 'number', 'integer', 'boolean']);
  return (scope) => copy(template.value(scope, type ? VALUE_TYPES[type] : undefined));
}

export const applyAll = (transformations: Transformation[], record: Dict, scope: Dict = {}) =>
  transformations.reduce((result, transform) => transform(result, scope), record);

export function addFields(definition: Definition): Transformation {
  const condition = definition.optionalTemplate('condition');
  const fields = definition
    .children('fields')
    .map((field) => ({ field, path: field.texts('path'), valueOf: typedValue(field) }));
  return (record, outer) => {
    const scope = { ...outer, record };
    for (const { field, path, valueOf } of fields) {
      const value = valueOf(scope);
      if (!condition || condition.holds({ ...scope, value, path }))
        field.at('path', () => setAt(record, path, value));
    }
    return record;
  };
}

export const readFieldPointers = (definition: Definition) =>
  definition.list('field_pointers').map((pointer) => listOf(pointer).map(str));

export function removeFields(definition: Definition): Transformation {
  const condition = definition.optionalTemplate('condition');
  const pointers = readFieldPointers(definition);
  const when = condition && ((property: unknown) => condition.holds({ property }));
  return (record) => {
    for (const pointer of pointers)
      definition.at('field_pointers', () => removeAt(record, pointer, when));
    return record;
  };
}

export function flattenFields(definition: Definition): Transformation {
  const flattensLists = definition.flag('flatten_lists', true);
  return (record) => {
    // Airbyte walks from the last field to the first, which decides who keeps the short name.
    const pending: [string, unknown][] = [['_', record]];
    const flat: Dict = {};
    let hasMetList = false;
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [name, value] = next;
      if (isDict(value) || (isList(value) && flattensLists)) {
        hasMetList ||= isList(value) && value.length > 0;
        for (const [key, field] of Object.entries(value)) {
          pending.push([hasMetList || Object.hasOwn(flat, key) ? `${name}.${key}` : key, field]);
        }
      } else setField(flat, name, value);
    }
    return flat;
  };
}

export function dpathFlattenFields(definition: Definition): Transformation {
  const path = once(definition.fieldPath('field_path'));
  const renaming = definition.child('key_transformation', {});
  const [prefix, suffix] = [renaming.template('prefix', ''), renaming.template('suffix', '')];
  const [replacesRecord, deletesOrigin] = [
    definition.flag('replace_record'),
    definition.flag('delete_origin_value'),
  ];
  return (record) => {
    const nested = valueAt(record, path());
    if (!isDict(nested)) return record;
    const fields = Object.fromEntries(
      Object.entries(nested).map(([key, value]) => [prefix.text() + key + suffix.text(), value]),
    );
    if (replacesRecord && isTruthy(fields)) return fields;
    if (Object.keys(fields).some((key) => Object.hasOwn(record, key))) return record;
    if (deletesOrigin) removeAt(record, path());
    return { ...record, ...fields };
  };
}
