import { ESLint } from 'eslint';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import tseslint from 'typescript-eslint';
import { root } from '../../scripts/files.mjs';
import { checkImport, resolveImport } from '../../scripts/lint/layers.js';

describe('the linter', () => {
  // The project's own configuration, without the rules that need a file to exist.
  const eslint = new ESLint({ cwd: root, overrideConfig: tseslint.configs.disableTypeChecked });

  async function lint(filePath, code) {
    const [{ messages }] = await eslint.lintText(code, { filePath });
    return messages
      .filter(({ ruleId }) => !ruleId?.startsWith('@typescript-eslint/'))
      .map(({ message }) => message);
  }

  it.each([
    "import { a } from '../../modules/runs/a.js';",
    "import type { A } from '../../modules/runs/a.js';",
    "import '../../modules/runs/a.js';",
    "export { a } from '../../modules/runs/a.js';",
    "export * from '../../modules/runs/a.js';",
    "await import('../../modules/runs/a.js');",
    "type A = import('../../modules/runs/a.js').A;",
  ])('catches the upward import in %s', async (code) => {
    expect(await lint('src/engine/sync/a.ts', code)).toEqual([
      'engine/sync may not import modules/runs, which is above it.',
    ]);
  });

  it.each([
    ['src/modules/runs/a.ts', '../sources/a.js', /above it/],
    ['src/sdk/text/a.ts', '../network/a.js', /above it/],
    ['src/sdk/families/sql/a.ts', '../google/a.js', /above it/],
    ['src/connectors/jira/a.ts', '../registry.js', /above it/],
    ['src/client/a.ts', '../base/errors.js', /above it/],
    ['src/client/a.ts', 'node:fs', /runs anywhere/],
    ['src/connectors/jira/a.ts', '../confluence/a.js', /No connector imports another/],
    ['src/engine/sync/a.ts', '../../connectors/s3/a.js', /never names a connector/],
    ['src/engine/sync/a.ts', '../../connectors/registry.js', /never names a connector/],
    ['src/engine/sync/a.ts', '@nestjs/common', /no framework/],
    ['src/base/a.ts', 'typeorm', /no framework/],
    ['src/modules/runs/a.ts', '../documents/a.repository.js', /private to modules\/documents/],
    ['src/modules/runs/a.ts', './runs.controller.js', /Only a module file/],
    ['src/modules/new/a.ts', 'zod', /This file is in no layer/],
    ['src/cli/a.ts', '../../test/support/api.js', /is in no layer/],
    ['console/ui/a.tsx', '../../src/base/errors.js', /only src\/client/],
  ])('does not let %s import %s', async (file, specifier, cause) => {
    expect(await lint(file, `import '${specifier}';`)).toEqual([expect.stringMatching(cause)]);
  });

  it.each([
    ['src/modules/sources/push/a.ts', '../../runs/runs.service.js'],
    ['src/modules/sources/push/a.ts', '../sources.repository.js'],
    ['src/modules/runs/a.ts', '../../infra/jobs/a.repository.js'],
    ['src/modules/runs/runs.module.ts', './runs.controller.js'],
    ['src/connectors/registry.ts', './s3/index.js'],
    ['console/api/a.ts', '../../src/client/index.js'],
  ])('lets %s import %s', async (file, specifier) => {
    expect(await lint(file, `import '${specifier}';`)).toEqual([]);
  });

  it.each([
    ['src/modules/runs/runs.service.ts', ['SQL belongs in the repository of its table.']],
    ['src/modules/runs/runs.repository.ts', []],
    ['src/connectors/postgres/a.ts', []],
  ])('finds in a query in %s: %j', async (file, messages) => {
    expect(await lint(file, "await sql.query<Row>('SELECT 1');")).toEqual(messages);
  });
});

describe('the sources', () => {
  const imports = ['src', 'console']
    .flatMap((top) => readdirSync(join(root, top), { recursive: true }).map((f) => `${top}/${f}`))
    .filter((file) => /(?<!\.test)\.tsx?$/.test(file))
    .flatMap((file) => {
      const code = readFileSync(join(root, file), 'utf8');
      const found = code.matchAll(/(?:from |import |import\()'(\.[^']+)'/g);
      return [...found].map(([, specifier]) => ({ file, specifier }));
    });

  /** The two neighbouring folders that an import crosses between, if it does. */
  function toEdge({ file, specifier }) {
    const from = dirname(file).split('/');
    const to = dirname(resolveImport(file, specifier)).split('/');
    const fork = from.findIndex((name, depth) => name !== to[depth]);
    if (fork < 0 || fork === to.length) return [];
    return [[from, to].map((names) => names.slice(0, fork + 1).join('/'))];
  }

  /** Drops the edges that lead to a dead end or that nothing leads to, until only circles remain. */
  function findCircles(edges) {
    const [starts, ends] = [0, 1].map((side) => new Set(edges.map((edge) => edge[side])));
    const rest = edges.filter(([from, to]) => ends.has(from) && starts.has(to));
    if (rest.length < edges.length) return findCircles(rest);
    return [...new Set(rest.map((edge) => edge.join(' > ')))];
  }

  // The components of a manifest nest in each other, and so do the folders that build them.
  const edges = imports.flatMap(toEdge).filter(([from]) => !from.startsWith('src/manifest/'));

  it('keep to the layers', () => {
    expect(imports.filter(({ file, specifier }) => checkImport(file, specifier))).toEqual([]);
  });

  it('have no import circle between folders, at any depth', () => {
    expect(findCircles(edges)).toEqual([]);
  });

  it('would have one if the text functions imported the network', () => {
    const added = toEdge({ file: 'src/sdk/text/a.ts', specifier: '../network/a.js' });

    expect(findCircles([...edges, ...added])).toContain('src/sdk/text > src/sdk/network');
  });
});
