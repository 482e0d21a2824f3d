// Fills the tables of docs/connectors.md and docs/connectors/*.md from the connectors' schemas.
import './compile.mjs';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './files.mjs';
import { keep } from './generated.mjs';

const { connectors } = await import('../dist/connectors/registry.js');
const { configTable, toCellText } = await import('../dist/sdk/records/config-table.js');
const { markdownTable } = await import('../dist/sdk/text/markdown.js');

const read = (file) => readFileSync(join(root, file), 'utf8');
const code = (text) => `\`${text}\``;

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
  await fill(page, 'config', configTable(connector, '../connectors.md#authentication'));
  const extras = capabilities.filter((name) => !['load', 'prune', 'fingerprint'].includes(name));
  overview.push([
    `[${code(type)}](connectors/${type}.md)`,
    toCellText(description),
    extras.join(', '),
    testedAgainst(page),
  ]);
}
await fill(
  'docs/connectors.md',
  'connectors',
  markdownTable([['Type', 'Syncs', 'Also', 'Tested against'], ...overview]),
);
