import type { JsonObject } from '../contract/connector.js';
import { isRecord } from '../../base/field-path.js';

const MAX_DEPTH = 32;
const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  return typeof value === 'bigint' || Number.isInteger(value) ? 'integer' : typeof value;
}

function propertiesOf(objects: Record<string, unknown>[], depth: number): JsonObject {
  const fields = new Map<string, unknown[]>();
  for (const [name, value] of objects.flatMap((object) => Object.entries(object))) {
    if (!fields.has(name)) fields.set(name, []);
    fields.get(name)?.push(value);
  }
  return Object.fromEntries([...fields].map(([name, values]) => [name, schemaOf(values, depth)]));
}

function schemaOf(samples: unknown[], depth: number): JsonObject {
  const values = samples.filter((value) => value !== undefined);
  if (values.length === 0 || depth > MAX_DEPTH) return {};
  const types = new Set(values.map(typeOf));
  if (types.has('number')) types.delete('integer');
  const schema: JsonObject = { type: types.size === 1 ? [...types].join() : [...types].sort() };

  const texts = values.filter((value) => typeof value === 'string');
  if (texts.length > 0 && texts.every((text) => DATE_TIME.test(text))) schema.format = 'date-time';
  if (types.has('object')) schema.properties = propertiesOf(values.filter(isRecord), depth + 1);
  if (types.has('array')) schema.items = schemaOf(values.filter(Array.isArray).flat(), depth + 1);
  return schema;
}

/** A JSON Schema that all these records fit. A sample cannot show that a field is required. */
export function inferSchema(records: unknown[]): JsonObject {
  return { $schema: 'http://json-schema.org/draft-07/schema#', ...schemaOf(records, 0) };
}
