export type Values = Record<string, unknown>;

/** What the forms read of JSON Schema, and the marks that connectors add to it. */
export interface FieldSchema {
  type?: string | string[];
  title?: string;
  description?: string;
  default?: unknown;
  examples?: unknown[];
  const?: unknown;
  enum?: unknown[];
  format?: string;
  pattern?: string;
  minLength?: number;
  items?: FieldSchema;
  properties?: Record<string, FieldSchema>;
  additionalProperties?: FieldSchema | boolean;
  required?: string[];
  oneOf?: FieldSchema[];
  anyOf?: FieldSchema[];
  writeOnly?: boolean;
  advanced?: boolean;
  multiline?: boolean;
  /** Of an object whose fields the schema does not know, some of which may be secrets. */
  holdsSecrets?: boolean;
  /** What to call the values of `enum`. */
  labels?: Record<string, string>;
  suggestions?: string[];
  /** Said in place of the service's refusal, where the form has another unit than the API. */
  rule?: string;
}

export const isValues = (value: unknown): value is Values =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const asValues = (value: unknown): Values => (isValues(value) ? value : {});

export const findField = ({ properties, required = [] }: FieldSchema, name: string) => ({
  schema: properties?.[name] ?? {},
  isRequired: required.includes(name),
});

export const branchesOf = (schema: FieldSchema): FieldSchema[] =>
  (schema.oneOf ?? schema.anyOf)?.flatMap(branchesOf) ?? [schema];

export const allowedTypes = (schema: FieldSchema) =>
  new Set(
    branchesOf(schema)
      .flatMap(({ type }) => type ?? 'any')
      .filter((type) => type !== 'null'),
  );

const CATCH_ALL = ['**', '/'];

/** A default that takes everything is no entry: beside it, whatever is added would change nothing. */
export function listEntries(schema: FieldSchema, value: unknown): unknown[] {
  if (!Array.isArray(value)) return [];
  const isDefault = JSON.stringify(value) === JSON.stringify(schema.default);
  return isDefault && CATCH_ALL.includes(String(value)) ? [] : value;
}

/** The one value that a field allows. */
export const fixedValueOf = (schema: FieldSchema | undefined) =>
  schema?.const ?? (schema?.enum?.length === 1 ? schema.enum[0] : undefined);

/** Objects that one field tells apart, as `type` does in `auth` and `pagination`. */
export interface Union {
  tag: string;
  variants: Map<unknown, FieldSchema>;
}

export function findUnion(schema: FieldSchema): Union | undefined {
  const branches = schema.oneOf ?? schema.anyOf ?? [];
  for (const tag of Object.keys(branches[0]?.properties ?? {})) {
    const variants = new Map(branches.map((it) => [fixedValueOf(it.properties?.[tag]), it]));
    if (variants.size === branches.length && !variants.has(undefined)) return { tag, variants };
  }
  return undefined;
}

/** Whether it is shown as fields of its own. */
export function isGroup(schema: FieldSchema): boolean {
  if (schema.writeOnly) return false;
  if (schema.oneOf ?? schema.anyOf) return findUnion(schema) !== undefined;
  return Object.keys(schema.properties ?? {}).length > 0;
}

/** The tag that the user chose, else the default one. An optional union may have none. */
export function chosenTag(schema: FieldSchema, value: unknown, isRequired: boolean): unknown {
  const { tag = '', variants } = findUnion(schema) ?? {};
  const chosen = asValues(value)[tag] ?? asValues(schema.default)[tag];
  return chosen ?? (isRequired ? variants?.keys().next().value : undefined);
}

/** The object that a group is, for this value. */
export function groupSchema(schema: FieldSchema, value: unknown, isRequired: boolean): FieldSchema {
  const variant = findUnion(schema)?.variants.get(chosenTag(schema, value, isRequired));
  return {
    properties: { ...schema.properties, ...variant?.properties },
    required: [...(schema.required ?? []), ...(variant?.required ?? [])],
    additionalProperties: (variant ?? schema).additionalProperties,
  };
}

const HTML_TAG = /<\/?(a|b|i|p|br|em|strong|code|ul|ol|li)\b[^<>]*>/gi;

/** A manifest's descriptions hold HTML, of which only the text is shown. */
export const descriptionOf = ({ description }: FieldSchema) =>
  description
    ?.replace(HTML_TAG, ' ')
    .replace(/ +(?=[., ])/g, '')
    .trim()
    .replace(/\w$/, '$&.');
