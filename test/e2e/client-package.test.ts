import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { root } from '../../scripts/files.mjs';
import { version } from '../../src/base/version.js';
import { ADMIN_KEY } from '../support/api.js';
import { startHeadwater } from '../support/headwater.js';
import { toNewcomerEnvironment } from '../support/newcomer.js';
import { scratchFolder } from '../support/scratch.js';

describe("the client's package, installed in an empty folder by the command of the docs", () => {
  const app = scratchFolder({ 'package.json': '{ "type": "module" }' });
  const env = { ...toNewcomerEnvironment(), npm_config_cache: scratchFolder() };
  const run = async (command, ...args) =>
    (await promisify(execFile)(command, args, { cwd: app, env })).stdout;
  let url;

  beforeAll(async () => {
    ({ url } = await startHeadwater());
    const [command] = /^npm install .*/m.exec(readFileSync(join(root, 'docs/feed.md'), 'utf8'));
    await run('sh', '-c', `${command.replace('http://127.0.0.1:7411', url)} --no-audit`);
  });

  it("has the service's version, and brings no other package", () => {
    const manifest = readFileSync(join(app, 'node_modules/headwater-client/package.json'), 'utf8');

    expect(JSON.parse(manifest).version).toBe(version);
    expect(readdirSync(join(app, 'node_modules'))).toEqual([
      '.package-lock.json',
      'headwater-client',
    ]);
  });

  it('passes a strict type check, and calls the service', async () => {
    const program = `
      import { createClient, type Source } from 'headwater-client';
      const client = createClient({ url: '${url}', key: '${ADMIN_KEY}' });
      const config = { url: 'https://example.com/feed' };
      const { id } = await client.createSource({ type: 'rss', config, schedule: null });
      const source: Source = await client.getSource(id);
      // @ts-expect-error A source has no such field.
      console.log(source.type, source.misspelt);`;
    writeFileSync(join(app, 'app.ts'), program);
    const flags = '--strict --module nodenext --skipDefaultLibCheck'.split(' ');

    const checking = run(join(root, 'node_modules/.bin/tsc'), ...flags, 'app.ts');

    expect(await checking.catch(({ stdout }) => stdout || 'It failed.')).toBe('');
    expect(await run(process.execPath, 'app.js')).toBe('rss undefined\n');
  });
});
