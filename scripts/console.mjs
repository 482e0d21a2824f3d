// Bundles the console into dist/console/, unless the bundle is newer than all it is made from.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { modifiedAt, root } from './files.mjs';

const entriesOf = (folder) =>
  readdirSync(join(root, folder), { recursive: true }).map((entry) => join(folder, entry));

const inputs = [
  ...entriesOf('console'),
  ...entriesOf('src/client'),
  'src/base/yaml.ts',
  'package-lock.json',
];
const builtAt = modifiedAt('dist/console/index.html');

if (inputs.some((input) => modifiedAt(input) >= builtAt)) {
  const { build } = await import('vite');
  // Under Jest or a developer's NODE_ENV, Vite would bundle React's slow development build.
  process.env.NODE_ENV = 'production';
  await build({ root: join(root, 'console'), logLevel: 'error' });
}
