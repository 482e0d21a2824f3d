// Makes dist/client/ a package of its own, and packs it for the service to hand out.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { modifiedAt, replaceFile, root } from './files.mjs';

const FOLDER = join(root, 'dist', 'client');
const TARBALL = join(root, 'dist', 'headwater-client.tgz');
/** An app's lock file holds the checksum, so the same files must always give the same bytes. */
const FIXED_TIME = new Date('2000-01-01T00:00:00Z');

function writeManifest() {
  const { version, license } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const manifest = {
    name: 'headwater-client',
    version,
    description: "The typed client of Headwater's API and change feed",
    license,
    type: 'module',
    sideEffects: false,
    types: './index.d.ts',
    exports: { types: './index.d.ts', default: './index.js' },
  };
  replaceFile(join(FOLDER, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}

async function packFiles(paths) {
  const { pack } = await import('tar-stream');
  const archive = pack();
  for (const path of paths) {
    archive.entry({ name: `package/${basename(path)}`, mtime: FIXED_TIME }, readFileSync(path));
  }
  archive.finalize();
  return gzipSync(await buffer(archive));
}

const compiled = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.js'))
  .sort()
  .flatMap((file) => [file, file.replace(/\.js$/, '.d.ts')])
  .map((file) => join(FOLDER, file));
const license = join(root, 'LICENSE');
const inputs = [...compiled, license, 'package.json', import.meta.filename];

if (!process.exitCode && inputs.some((input) => modifiedAt(input) >= modifiedAt(TARBALL))) {
  writeManifest();
  replaceFile(TARBALL, await packFiles([join(FOLDER, 'package.json'), license, ...compiled]));
}
