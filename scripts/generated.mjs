import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { root } from './files.mjs';

/** Writes a generated file. With --check it only fails where the file is out of date. */
export async function keep(file, text, command) {
  const filepath = join(root, file);
  const formatted = await format(text, { ...(await resolveConfig(filepath)), filepath });
  if (existsSync(filepath) && readFileSync(filepath, 'utf8') === formatted) return;
  if (!process.argv.includes('--check')) return writeFileSync(filepath, formatted);
  console.error(`${file} is out of date. Run \`${command}\`.`);
  process.exitCode = 1;
}
