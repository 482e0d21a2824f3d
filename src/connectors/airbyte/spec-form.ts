import { z } from 'zod';
import { fillDefaults, violations } from '../../manifest/config/json-schema.js';
import { copy, dictOf, isDict, isList, type Dict } from '../../manifest/values/value.js';

const RENAMED: Record<string, string> = { airbyte_secret: 'writeOnly', airbyte_hidden: 'advanced' };
const fieldOrder = (field: unknown) => Number(dictOf(field).order ?? Number.MAX_SAFE_INTEGER);

/** Airbyte's marks become those that the service and the console know. */
function toFormSchema(schema: unknown): unknown {
  if (isList(schema)) return schema.map(toFormSchema);
  if (!isDict(schema)) return schema;
  const entries = Object.entries(schema).map(([keyword, value]) => {
    if (keyword !== 'properties')
      return [Object.hasOwn(RENAMED, keyword) ? RENAMED[keyword] : keyword, toFormSchema(value)];
    const fields = Object.entries(dictOf(value)).toSorted(
      ([, a], [, b]) => fieldOrder(a) - fieldOrder(b),
    );
    return [
      keyword,
      Object.fromEntries(fields.map(([name, field]) => [name, toFormSchema(field)])),
    ];
  });
  return Object.fromEntries(entries);
}

/** A zod schema that checks by the manifest's spec, and converts to that spec as a form. */
export function specForm(specification: Dict, hasMigrations: boolean) {
  const { properties = {}, required = [], oneOf } = dictOf(toFormSchema(specification));
  const checked = z.looseObject({}).superRefine((given, context) => {
    // An older form of the config is valid once it is migrated, which only a connection does.
    if (hasMigrations) return;
    const config = copy(given);
    fillDefaults(specification, config, 'required');
    for (const { path, message } of violations(specification, config))
      context.addIssue({ code: 'custom', path, message });
  });
  return checked.meta({ properties, required, ...(oneOf !== undefined && { oneOf }) });
}
