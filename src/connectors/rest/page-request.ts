import { parseExactJson } from '../../sdk/network/exact-json.js';
import type { HttpRequest } from '../../sdk/network/http.js';
import { isRecord, valueAt } from '../../base/field-path.js';
import type { RestConfig } from './config.js';
import { followsLinks, pagingParams, type Params, type Position } from './pagination.js';

/** A form's text area gives JSON as text. */
function jsonBodyOf({ body }: RestConfig): unknown {
  if (typeof body !== 'string') return body;
  try {
    return parseExactJson(body);
  } catch {
    return undefined;
  }
}

function withField(object: unknown, path: string, value: unknown): unknown {
  const fields = isRecord(object) ? object : {};
  const [name = '', ...rest] = Object.hasOwn(fields, path) ? [path] : path.split('.');
  const entry = rest.length > 0 ? withField(fields[name], rest.join('.'), value) : value;
  return { ...fields, [name]: entry };
}

/** A parameter goes into the body where the body already has a field at that path. */
export function pageRequest(config: RestConfig, position: Position, since: Params): HttpRequest {
  const params = { ...pagingParams(config.pagination, position), ...since };
  const configured = jsonBodyOf(config);
  const query = { ...config.query };
  let json = configured;
  for (const [name, value] of Object.entries(params)) {
    if (value === undefined) continue;
    if (isRecord(configured) && valueAt(configured, name) !== undefined) {
      json = withField(json, name, value);
    } else query[name] = value;
  }

  const { method, body } = config;
  const isUnchangedText = typeof body === 'string' && json === configured;
  const sent = isUnchangedText ? { method, body } : { method, json };
  if (!followsLinks(config.pagination) || position === undefined) {
    return { ...sent, url: config.url, query };
  }
  // A link holds its whole query. The body, like the credentials, stays at its origin.
  const url = String(position);
  return new URL(url).origin === new URL(config.url).origin ? { ...sent, url } : { url };
}

export function defaultHeaders(config: RestConfig): Record<string, string> {
  const isJson = jsonBodyOf(config) !== undefined;
  const type = isJson ? 'application/json' : 'application/x-www-form-urlencoded';
  return {
    accept: 'application/json, */*;q=0.1',
    ...(config.body !== undefined && { 'content-type': type }),
    ...config.headers,
  };
}
