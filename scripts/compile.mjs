// Brings dist/ up to date with src/. Only changed files are compiled, so `npm start` stays quick.
import { transformFile } from '@swc/core';
import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { modifiedAt, replaceFile, root } from './files.mjs';

const consoleBundle = join('console', 'assets');

const filesIn = (folder, extension) =>
  readdirSync(join(root, folder), { recursive: true }).filter(
    (file) => file.endsWith(extension) && !file.startsWith(consoleBundle),
  );

async function compile(file) {
  const source = join(root, 'src', file);
  const target = join(root, 'dist', file.replace(/\.ts$/, '.js'));
  if (modifiedAt(target) > modifiedAt(source)) return;
  const { code } = await transformFile(source, { cwd: root });
  mkdirSync(dirname(target), { recursive: true });
  replaceFile(target, code, { mode: code.startsWith('#!') ? 0o755 : 0o644 });
}

const sources = filesIn('src', '.ts').filter((file) => !/\.(test|d)\.ts$/.test(file));
for (const result of await Promise.allSettled(sources.map(compile))) {
  if (result.status === 'fulfilled') continue;
  console.error(result.reason.message);
  process.exitCode = 1;
}
for (const file of filesIn('dist', '.js')) {
  const orphaned = !existsSync(join(root, 'src', file.replace(/\.js$/, '.ts')));
  if (orphaned) rmSync(join(root, 'dist', file), { force: true });
}
