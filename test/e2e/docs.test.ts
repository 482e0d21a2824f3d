import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { load } from 'js-yaml';
import { connectors } from '../../src/connectors/registry.js';
import { environmentSchema } from '../../src/infra/settings/settings.js';
import { newSourceSchema } from '../../src/modules/sources/source.schemas.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const HOST_KEY = `SHA256:${'A'.repeat(43)}`;
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const pages = readdirSync(join(ROOT, 'docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name));

const withoutCodeBlocks = (page) => read(page).replace(/^ *(`{3,}).*?^ *\1/gms, '');

const listAnchors = (page) =>
  [...withoutCodeBlocks(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

function listLinks(page) {
  const prose = withoutCodeBlocks(page).replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
    page,
    target: path ? join(dirname(page), path) : page,
    anchor,
  }));
}

/** Pages that comments and messages name. Tests are left out, as their made-up files look alike. */
function listMentions(folder) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => /\.(tsx?|m?js|py|ya?ml)$/.test(name) && !/node_modules|\.test\./.test(name))
    .map((name) => join(folder, name))
    .filter((file) => statSync(join(ROOT, file)).isFile())
    .flatMap((page) =>
      [...read(page).matchAll(/\b(docs\/[\w/-]+\.md)#?([\w-]*)/g)].map(([, target, anchor]) => ({
        page,
        target,
        anchor,
      })),
    );
}

const isBroken = ({ target, anchor }) =>
  !existsSync(join(ROOT, target)) || (anchor && !listAnchors(target).includes(anchor));

describe('the docs', () => {
  const links = ['README.md', 'examples/README.md', ...pages].flatMap(listLinks);

  it('link only to what exists', () => {
    expect(links.filter(isBroken)).toEqual([]);
  });

  it('have every page and heading that the code names', () => {
    const folders = ['src', 'console', 'scripts', 'bench', 'docker', 'examples'];
    const mentions = folders.flatMap(listMentions);

    expect(mentions.length).toBeGreaterThan(0);
    expect(mentions.filter(isBroken)).toEqual([]);
  });

  it('can all be reached from the README or the table of connectors', () => {
    const indexed = links.filter(({ page }) => ['README.md', 'docs/connectors.md'].includes(page));

    expect(pages.filter((page) => !indexed.some(({ target }) => target === page))).toEqual([]);
  });

  it('name every setting', () => {
    const names = Object.keys(environmentSchema.shape);

    expect(names.filter((name) => !read('docs/settings.md').includes(`\`${name}\``))).toEqual([]);
  });

  it("hold the connectors' current tables", () => {
    const { stderr, status } = spawnSync(
      process.execPath,
      ['scripts/connector-docs.mjs', '--check'],
      { cwd: ROOT },
    );

    expect([String(stderr), status]).toEqual(['', 0]);
  });

  it.each(connectors)('give only valid examples of $type', ({ type, config }) => {
    const examples = [
      ...read(`docs/connectors/${type}.md`).matchAll(/```(?:json|yaml)\n(.*?)```/gs),
    ]
      .map(([, code]) => load(code.replace(/\$\{\w*HOST_KEY\}/, HOST_KEY)))
      .filter((example) => example.type === type);

    expect(examples.length).toBeGreaterThan(0);
    for (const example of examples) {
      expect(config.safeParse(newSourceSchema.parse(example).config).error).toBeUndefined();
    }
  });
});
