import { build, type Context } from '../context.js';
import type { Definition } from '../loading/definition.js';
import { applyAll } from '../records/transformations.js';
import { allRecords } from '../retrievers/retriever.js';
import { equals } from '../templates/comparison.js';
import { valueAt } from '../values/paths.js';
import { str } from '../values/python-text.js';
import { isDict, isList, listOf, own, type Dict } from '../values/value.js';
import { DRAFT_7, type SchemaLoader } from './schemas.js';

const PLAIN_TYPES = ['string', 'boolean', 'integer', 'number', 'array', 'object'];
const TIME_TYPES: Record<string, Dict> = {
  date: { format: 'date' },
  timestamp_with_timezone: { format: 'date-time' },
  timestamp_without_timezone: { format: 'date-time', airbyte_type: 'timestamp_without_timezone' },
  time_with_timezone: { format: 'time', airbyte_type: 'time_with_timezone' },
  time_without_timezone: { format: 'time', airbyte_type: 'time_without_timezone' },
};

function schemaOfType(type: unknown, identifier: Definition): Dict {
  if (isList(type)) return { oneOf: type.map((one) => schemaOfType(one, identifier)) };
  if (isDict(type)) {
    const items = type.items ? { items: schemaOfType(type.items, identifier) } : {};
    return { ...schemaOfType(type.field_type, identifier), ...items };
  }
  if (PLAIN_TYPES.includes(str(type))) return { type: ['null', type] };
  const time = own(TIME_TYPES, str(type));
  if (time) return { type: ['null', 'string'], ...time };
  throw identifier.errorAt(`The remote's type "${str(type)}" needs an entry here`, 'types_mapping');
}

/** Makes a schema from the list of fields that the API itself gives. */
export function dynamicSchema(definition: Definition, context: Context): SchemaLoader {
  const retriever = build('retriever', definition.child('retriever'), context);
  const transformations = definition
    .children('schema_transformations')
    .map((child) => build('transformation', child, context));
  const filter = definition.optionalChild('schema_filter')?.optionalTemplate('condition');
  const identifier = definition.child('schema_type_identifier');
  const [listPath, keyPath] = [
    identifier.fieldPath('schema_pointer', []),
    identifier.fieldPath('key_pointer'),
  ];
  const typePath = identifier.has('type_pointer')
    ? identifier.fieldPath('type_pointer')
    : undefined;
  const mappings = identifier.children('types_mapping').map((mapping) => ({
    from: mapping.get('current_type'),
    to: mapping.get('target_type'),
    condition: mapping.optionalTemplate('condition'),
  }));

  function propertyOf(field: unknown): [string, Dict] {
    const type = (typePath && valueAt(field, typePath())) ?? 'string';
    const mapping = mappings.find(
      ({ from, condition }) =>
        equals(from, type) && (condition?.holds({ raw_schema: field }) ?? true),
    );
    return [str(valueAt(field, keyPath())), schemaOfType(mapping?.to ?? type, identifier)];
  }

  return async () => {
    let fields: unknown[] = [];
    for await (const { record } of allRecords(retriever)) {
      fields = listOf(valueAt(record, listPath()));
      break;
    }
    const kept = fields
      .map(propertyOf)
      .filter(([name, schema]) => filter?.holds({ record: { [name]: schema } }) ?? true);
    const properties = applyAll(transformations, Object.fromEntries(kept));
    return { $schema: DRAFT_7, type: 'object', additionalProperties: true, properties };
  };
}
