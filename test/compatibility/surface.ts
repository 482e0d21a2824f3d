import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { Command } from 'commander';
import { z } from 'zod';
import { defineCommands } from '../../src/cli/program.js';
import { environmentSchema } from '../../src/infra/settings/settings.js';
import { SOURCE_DEFAULTS } from '../../src/modules/sources/source.schemas.js';

// A surface is all that a program can rely on. Each of its named parts has a JSON Schema of what it
// `takes` and `gives`. Parts named `#/…` only hold what the others refer to.

const MIGRATIONS = new URL('../../migrations/', import.meta.url);
const KEPT = /^(\$ref|type|format|nullable|enum|const|default|required|(exclusiveM|m)(in|ax)\w+)$/;

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));

/** Without the prose, which may change, and without what says nothing. */
function bare(schema) {
  const isTelling = ([name, value]) =>
    KEPT.test(name) && Math.abs(value) !== Number.MAX_SAFE_INTEGER;
  const { properties, items, additionalProperties: rest, allOf, pattern, format } = schema;
  return {
    ...Object.fromEntries(Object.entries(schema).filter(isTelling)),
    pattern: pattern && !format ? true : undefined,
    properties: properties && mapValues(properties, bare),
    rest: typeof rest === 'object' ? bare(rest) : undefined,
    items: items && bare(items),
    allOf: allOf?.map(bare),
    anyOf: (schema.anyOf ?? schema.oneOf)?.map(bare),
  };
}

function objectOf(fields) {
  const required = fields.filter((field) => field.required).map(({ name }) => name);
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map(({ name, schema }) => [name, schema])),
    required: required.length > 0 ? required : undefined,
  };
}

function routeOf({ operationId, security, parameters = [], requestBody, responses }) {
  const inputs = parameters.map((it) => ({ ...it, name: `${it.in}:${it.name}` }));
  if (requestBody) {
    const { schema } = Object.values(requestBody.content)[0];
    inputs.push({ name: 'body', required: requestBody.required, schema });
  }
  const isKeyless = security?.some((way) => Object.keys(way).length === 0);
  inputs.push({ name: 'key', required: !isKeyless, schema: {} });
  const answers = Object.entries(responses)
    .filter(([status]) => status !== 'default')
    .flatMap(([status, { content = { empty: {} } }]) =>
      Object.entries(content).map(([type, { schema = {} }]) => ({
        name: `${status} ${type}`,
        schema,
      })),
    );
  // The typed client names its functions after the operations.
  return { name: operationId, takes: objectOf(inputs), gives: objectOf(answers) };
}

function* apiParts({ paths, components }) {
  for (const [path, operations] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      yield [`${method.toUpperCase()} ${path}`, routeOf(operation)];
    }
  }
  for (const [name, schema] of Object.entries(components.schemas)) {
    if (name.startsWith('Config.')) yield [`connector ${name.slice(7)}`, { takes: schema }];
    else yield [`#/components/schemas/${name}`, { is: schema }];
  }
  yield ['problem document', { gives: { $ref: '#/components/schemas/Problem' } }];
}

function* commandParts(command, line) {
  const valueOf = ({ variadic, argChoices, defaultValue }, type = 'string') => ({
    type,
    enum: argChoices,
    default: defaultValue,
    maxItems: variadic || type === 'boolean' ? undefined : 1,
  });
  const flags = command.options.flatMap((option) =>
    [option.long, option.short].filter(Boolean).map((name) => ({
      name,
      required: option.mandatory,
      schema: valueOf(option, option.required || option.optional ? 'string' : 'boolean'),
    })),
  );
  const positions = command.registeredArguments.map((argument, index) => ({
    name: `argument ${index + 1}`,
    required: argument.required,
    schema: valueOf(argument),
  }));
  yield [line, { takes: objectOf([...positions, ...flags]) }];
  for (const inner of command.commands) yield* commandParts(inner, `${line} ${inner.name()}`);
}

function settingsSchema() {
  const schema = z.toJSONSchema(environmentSchema, { io: 'input' });
  const defaults = environmentSchema.parse({});
  defaults.HEADWATER_DATA_DIR = relative('.', defaults.HEADWATER_DATA_DIR);
  for (const [name, value] of Object.entries(defaults)) schema.properties[name].default = value;
  return schema;
}

export function surfaceOf(openApi) {
  const program = new Command();
  defineCommands(program, () => undefined);
  const parts = Object.fromEntries([
    ...apiParts(openApi),
    ...commandParts(program, 'headwater'),
    ['settings', { takes: settingsSchema() }],
    ['source defaults', { takes: { default: SOURCE_DEFAULTS } }],
  ]);
  const bared = (part) => mapValues(part, (it) => (typeof it === 'object' ? bare(it) : it));
  return JSON.parse(JSON.stringify(mapValues(parts, bared)));
}

/** Line ends count for nothing, as Git may change them in a checkout. */
export function migrationHashes() {
  const hashOf = (file) =>
    hash('sha256', readFileSync(new URL(file, MIGRATIONS), 'utf8').replaceAll('\r\n', '\n'));
  return Object.fromEntries(readdirSync(MIGRATIONS).map((file) => [file, hashOf(file)]));
}
