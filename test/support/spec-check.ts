import { readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { load } from 'js-yaml';
import { mismatches, resolve } from './spec-schema.js';

export interface SpecCheckOptions {
  /** What the fake's paths have in front of the spec's, such as `/api/v3`. */
  prefix?: string | RegExp;
  /** Requests that the spec does not cover, such as downloads and token grants. */
  skip?(request): boolean;
  /** For a spec that describes one entry where its service answers with a list of them. */
  omitsLists?: boolean;
  /** Mismatches that are the spec's own fault. Say beside each how that is known. */
  tolerate?: RegExp[];
}

const routesByFile = new Map();
const found = new Set<string>();

/** The departures so far, which then no longer fail the test. */
export function takeDepartures(): string[] {
  const lines = [...found];
  found.clear();
  return lines;
}

afterEach(() => {
  const lines = takeDepartures();
  if (lines.length > 0) throw new Error(`Departures from the spec:\n${lines.join('\n')}`);
});

function patternOf(template: string): RegExp {
  const escaped = template.replace(/\/$/, '').replace(/[.*+?^$()|[\]\\]/g, '\\$&');
  const source = escaped.replace(/\{([^}]*)\}/g, (_, name) => (name === 'path' ? '.*' : '[^/]+'));
  return new RegExp(`^${source}/?$`);
}

function routesOf(file: string) {
  if (!routesByFile.has(file)) {
    const text = readFileSync(file, 'utf8');
    const isJson = text.trimStart().startsWith('{');
    const spec = isJson ? JSON.parse(text) : load(text);
    const routes = Object.entries(spec.paths).map(([template, node]) => ({
      spec,
      template,
      operations: resolve(spec, node),
      pattern: patternOf(template),
      literalLength: template.replace(/\{[^}]*\}/g, '').length,
    }));
    routesByFile.set(file, routes);
  }
  return routesByFile.get(file);
}

/** OpenAPI 3 has a schema for each media type, Swagger 2 has one. */
function jsonSchemasOf(spec, node) {
  const { content = {}, schema } = resolve(spec, node) ?? {};
  const types = Object.keys(content).filter((type) => /json|\*/.test(type));
  return [schema, ...types.map((type) => content[type].schema)].filter(Boolean);
}

function requestMismatches({ spec, operations }, operation, request) {
  const nodes = [...(operation.parameters ?? []), ...(operations.parameters ?? [])];
  const parameters = nodes.map((node) => resolve(spec, node));
  const query = parameters.filter((parameter) => parameter.in === 'query');
  const sent = request.url.searchParams;
  const wrong = [...sent].flatMap(([name, value]) => {
    const parameter = query.find((one) => [name, name.replace(/\[\]$/, '')].includes(one.name));
    if (!parameter) return [`query.${name} is not in the spec`];
    return mismatches(spec, [parameter.schema ?? parameter], value, `query.${name}`, true);
  });
  const missing = query
    .filter(({ name, required }) => required && !sent.has(name) && !sent.has(`${name}[]`))
    .map(({ name }) => `query.${name} is required`);
  const body = operation.requestBody ?? parameters.find((parameter) => parameter.in === 'body');
  const schemas = jsonSchemasOf(spec, body);
  const inBody = request.json == null ? [] : mismatches(spec, schemas, request.json, 'body');
  return [...wrong, ...missing, ...inBody];
}

function answerMismatches({ spec }, { responses = {} }, { status = 200, json }, omitsLists) {
  if (json === undefined) return [];
  const fallback = status < 300 ? (responses['2XX'] ?? responses.default) : undefined;
  const response = responses[status] ?? fallback;
  // Specs list few of the faults that their service can answer with.
  if (!response) return status < 300 ? [`status ${status} is not in the spec`] : [];
  const sent = JSON.parse(JSON.stringify(json));
  const schemas = jsonSchemasOf(spec, response);
  const lists =
    omitsLists && Array.isArray(sent) ? [{ type: 'array', items: { anyOf: schemas } }] : [];
  return mismatches(spec, [...schemas, ...lists], sent, 'answer');
}

function departures(routes, path: string, request, answer, omitsLists): string[] {
  const method = request.method.toLowerCase();
  const route = routes.find(({ pattern, operations }) => operations[method] && pattern.test(path));
  if (!route) return [`${request.method} ${path} is not in the spec`];
  const operation = route.operations[method];
  return [
    ...requestMismatches(route, operation, request),
    ...answerMismatches(route, operation, answer ?? {}, omitsLists),
  ].map((line) => `${request.method} ${route.template}: ${line}`);
}

/**
 * Wraps a handler of `serve`, and fails the running test when a request or an answer departs from
 * the OpenAPI or Swagger documents whose paths are in the environment variable (JSON or YAML,
 * separated as in PATH). Without the variable nothing is checked.
 */
export function checkedAgainstSpec<Handler extends (request) => unknown>(
  variable: string,
  handler: Handler,
  { prefix = '', skip, omitsLists, tolerate = [] }: SpecCheckOptions = {},
): Handler {
  const files = process.env[variable]?.split(delimiter).filter(Boolean) ?? [];
  if (files.length === 0) return handler;
  const routes = files.flatMap(routesOf).sort((a, b) => b.literalLength - a.literalLength);
  return (async (request) => {
    const answer = await handler(request);
    if (skip?.(request)) return answer;
    const path = request.url.pathname.replace(prefix, '');
    for (const line of departures(routes, path, request, answer, omitsLists)) {
      if (!tolerate.some((known) => known.test(line))) found.add(line);
    }
    return answer;
  }) as Handler;
}
