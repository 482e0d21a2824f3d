import type { Definition } from '../loading/definition.js';
import {
  flatMapping,
  literals,
  nestedMapping,
  textOrNone,
  type Rendered,
} from '../templates/mappings.js';
import { tryParseJson } from '../values/json.js';
import { dictOf, isDict, isList, isTuple } from '../values/value.js';
import type { RequestParts } from './request-parts.js';

const textOrList = literals(
  (value) => typeof value === 'string' || (isList(value) && !isTuple(value)),
);

export const isQueryProperties = (value: unknown) =>
  isDict(value) && value.type === 'QueryProperties';

/** Each of these fields is a mapping of templates, or one template for the whole. */
function wholeOr(definition: Definition, key: string, mapping: () => Rendered): Rendered {
  if (typeof definition.get(key) !== 'string') return mapping();
  const template = definition.template(key);
  return (scope) => {
    const value = template.optional(scope);
    return isDict(value)
      ? Object.fromEntries(Object.entries(value).filter(([, field]) => field !== null))
      : value;
  };
}

function parameters(definition: Definition): Rendered {
  const key = 'request_parameters';
  return wholeOr(definition, key, () => {
    const plain = Object.entries(definition.dict(key, {})).filter(
      ([, value]) => !isQueryProperties(value),
    );
    return flatMapping(definition, key, textOrList, Object.fromEntries(plain));
  });
}

const form = (definition: Definition, key: string) =>
  wholeOr(definition, key, () => flatMapping(definition, key, textOrList));

function json(definition: Definition, key: string): Rendered {
  const value = definition.get(key);
  const render = nestedMapping(definition, value, key);
  if (typeof value !== 'string') return render;
  return (scope) => {
    // JSON's `true` and `null` keep a text from being a Python literal.
    const body = render(scope);
    if (typeof body !== 'string') return body;
    const parsed = tryParseJson(body);
    if (parsed === undefined)
      throw definition.errorAt('The template gives neither a dict nor JSON', key);
    return parsed;
  };
}

const BODY_TYPES = [
  'RequestBodyPlainText',
  'RequestBodyUrlEncodedForm',
  'RequestBodyJsonObject',
  'RequestBodyGraphQL',
] as const;

function body(requester: Definition): Rendered<RequestParts> {
  const definition = requester.optionalChild('request_body');
  if (!definition) {
    const [data, object] = [
      form(requester, 'request_body_data'),
      json(requester, 'request_body_json'),
    ];
    return (scope) => ({ body_data: data(scope), body_json: object(scope) });
  }
  const type = definition.choice('type', BODY_TYPES);
  if (type === 'RequestBodyPlainText') {
    const text = definition.template('value');
    return (scope) => ({ body_data: text.verbatim(scope) });
  }
  const isForm = type === 'RequestBodyUrlEncodedForm';
  const value = isForm ? form(definition, 'value') : json(definition, 'value');
  return (scope) => ({ [isForm ? 'body_data' : 'body_json']: value(scope) });
}

/** The parameters, headers and body that a requester itself defines. */
export function requestTemplates(definition: Definition): Rendered<RequestParts> {
  const query = parameters(definition);
  const headers = wholeOr(definition, 'request_headers', () =>
    flatMapping(definition, 'request_headers', textOrNone),
  );
  const content = body(definition);
  return (scope) => ({
    request_parameter: dictOf(query(scope)),
    header: dictOf(headers(scope)),
    ...content(scope),
  });
}
