import { MASK } from '../api/mask.js';
import { asValues, groupSchema, isValues, type FieldSchema, type Values } from './field-schema.js';
import { isSecretName } from './secret-name.js';

interface Secret {
  value: unknown;
  /** Tells it from every other secret of the config. */
  place: string;
  /** What to call a variable for it. */
  name: string;
}

type Replace = (secret: Secret) => unknown;
type Path = (string | number)[];

const PARAMETER = /(?<=^|[?&])([\w.-]+)=([^&#]+)/g;
const URL_PASSWORD = /(?<=^\w+:\/\/[^/?#:]*:)[^/?#]+(?=@)/;
const VARIABLE = /\$\{[A-Z_\d]+\}/;

/** A URL and a form body carry their secrets inside their text. */
function replaceInText(text: string, path: Path, replace: Replace): string {
  const replacePart = (value: string, name: string) =>
    String(replace({ value, name, place: JSON.stringify([...path, name]) }));
  return text
    .replace(URL_PASSWORD, (password) => replacePart(password, 'url password'))
    .replace(PARAMETER, (pair, name: string, value: string) =>
      isSecretName(name) ? `${name}=${replacePart(value, name)}` : pair,
    );
}

function walk(
  value: unknown,
  schema: FieldSchema | undefined,
  path: Path,
  replace: Replace,
): unknown {
  if (Array.isArray(value)) {
    return value.map((entry, index) => walk(entry, schema, [...path, index], replace));
  }
  if (isValues(value)) {
    const { properties } = groupSchema(schema ?? {}, value, true);
    return Object.fromEntries(
      Object.entries(value).map(([name, entry]) => [
        name,
        walk(entry, properties?.[name], [...path, name], replace),
      ]),
    );
  }
  const field = path.findLast((step) => typeof step === 'string');
  if (value === MASK || (schema ? schema.writeOnly : isSecretName(field))) {
    return replace({ value, place: JSON.stringify(path), name: path.join(' ') });
  }
  return typeof value === 'string' ? replaceInText(value, path, replace) : value;
}

const replaceSecrets = (schema: FieldSchema, config: Values, replace: Replace) =>
  asValues(walk(config, schema, [], replace));

/** Each secret becomes a variable such as `${AUTH_TOKEN}`. */
export const withVariables = (schema: FieldSchema, config: Values) =>
  replaceSecrets(schema, config, ({ name }) => `\${${name.replace(/\W/g, '_').toUpperCase()}}`);

/** The config with masks for its secrets, and the way back for an edited copy of it. */
export function maskSecrets(schema: FieldSchema, config: Values) {
  const hidden = new Map<string, unknown>();
  const masked = replaceSecrets(schema, config, ({ value, place }) => {
    if (!value || (typeof value === 'string' && VARIABLE.test(value))) return value;
    hidden.set(place, value);
    return MASK;
  });
  const unmask = (edited: Values) =>
    replaceSecrets(schema, edited, ({ value, place }) =>
      value === MASK ? (hidden.get(place) ?? MASK) : value,
    );
  return { masked, unmask };
}
