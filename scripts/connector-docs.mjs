// Fills the tables of docs/connectors.md and docs/connectors/*.md from the connectors' schemas.
import './compile.mjs';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './files.mjs';
import { keep } from './generated.mjs';

const { connectors } = await import('../dist/connectors/registry.js');
const { configSchemaOf } = await import('../dist/infra/secrets/config-marks.js');

const read = (file) => readFileSync(join(root, file), 'utf8');
const code = (text) => `\`${text}\``;
const variantsOf = (schema) => schema.oneOf ?? schema.anyOf ?? [];
const kindOf = (variant) => variant.properties?.type?.const;

function table(head, rows) {
  const cell = (text) => text.replaceAll('|', '\\|');
  return [head, head.map(() => '---'), ...rows]
    .map((row) => `| ${row.map(cell).join(' | ')} |`)
    .join('\n');
}

/** Descriptions are plain text, in which `*`, `_` and `<` mean themselves. */
function prose(text = '') {
  const escaped = text.replace(/`[^`]*`|[*_<]/g, (found) =>
    found.length > 1 ? found : `\\${found}`,
  );
  return escaped.replace(/\.$/, '');
}

function typeOf(schema) {
  const variants = variantsOf(schema);
  if (schema.writeOnly) return 'secret';
  if (schema.enum) return schema.enum.map(code).join(', ');
  if (variants.length > 0 && variants.every(kindOf))
    return `\`type\`: ${variants.map(kindOf).map(code).join(', ')}`;
  if (variants.length > 0) return [...new Set(variants.map(typeOf))].join(' or ');
  if (schema.type === 'array') return `list of ${typeOf(schema.items)}`;
  return schema.format === 'uri' ? 'URL' : [schema.type ?? 'any'].flat().join(' or ');
}

/** The fields of `auth` are the same everywhere, and stand in docs/auth.md. */
function rowsOf({ properties = {}, required = [] }, prefix = '') {
  return Object.entries(properties).flatMap(([name, field]) => {
    if (prefix && name === 'type') return [];
    const given = required.includes(name) ? 'required' : '';
    const fallback = field.default === undefined ? given : code(JSON.stringify(field.default));
    const meaning = prose(field.description) + (name === 'auth' ? '. See [auth](../auth.md)' : '');
    const row = [code(prefix + name), typeOf(field), fallback, meaning.replace(/^\. /, '')];
    if (name === 'auth') return [row];
    const ofVariants = variantsOf(field).flatMap((variant) =>
      rowsOf(variant, `${prefix}${name}.`).map(([path, ...rest]) => [
        `${path} (${kindOf(variant)})`,
        ...rest,
      ]),
    );
    return [row, ...rowsOf(field, `${prefix}${name}.`), ...ofVariants];
  });
}

function fill(file, mark, text) {
  const [open, close] = [`<!-- ${mark} -->`, `<!-- /${mark} -->`];
  const [before, , after] = read(file).split(new RegExp(`${open}|${close}`));
  if (after === undefined) throw new Error(`${file} needs the lines ${open} and ${close}.`);
  return keep(file, `${before}${open}\n\n${text}\n\n${close}${after}`, 'npm run docs');
}

/** The first words of the page's own account. */
function testedAgainst(page) {
  const account = read(page).split('## Tested against')[1].trim();
  const [opening] = /^[^,(]+?(?=,| \(| with |\.\s)/.exec(account);
  return /fake/.test(opening) ? 'Only a fake' : opening;
}

const overview = [];
for (const connector of connectors) {
  const { type, description, capabilities } = connector;
  const page = `docs/connectors/${type}.md`;
  await fill(
    page,
    'config',
    table(['Field', 'Type', 'Default', 'Meaning'], rowsOf(configSchemaOf(connector))),
  );
  const extras = capabilities.filter((name) => !['load', 'prune', 'fingerprint'].includes(name));
  overview.push([
    `[${code(type)}](connectors/${type}.md)`,
    prose(description),
    extras.join(', '),
    testedAgainst(page),
  ]);
}
await fill(
  'docs/connectors.md',
  'connectors',
  table(['Type', 'Syncs', 'Also', 'Tested against'], overview),
);
