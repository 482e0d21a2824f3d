import { execFile } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { root } from '../../scripts/files.mjs';
import { runHeadwater } from '../support/command.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { scratchFolder } from '../support/scratch.js';
import { installTool } from './install-tool.js';

const INPUTS = 'src migrations package.json nest-cli.json tsconfig.json tsconfig.build.json';

it('syncs a folder with the dist/ that `nest build` makes', async () => {
  const project = scratchFolder({ 'notes/page.html': '<h1>Built</h1>' });
  for (const path of INPUTS.split(' ')) {
    cpSync(join(root, path), join(project, path), { recursive: true });
  }
  symlinkSync(join(root, 'node_modules'), join(project, 'node_modules'));
  const nest = join(await installTool('@nestjs/cli', '12.0.15'), 'bin/nest.js');

  await promisify(execFile)(process.execPath, [nest, 'build'], { cwd: project });
  const synced = await runHeadwater(['sync', 'notes', '--out', 'out'], await freshEnvironment(), {
    cwd: project,
    main: join(project, 'dist/main.js'),
  });

  expect(synced).toMatchObject({ code: 0, stdout: expect.stringMatching(/^1 added/) });
  expect(readFileSync(join(project, 'out/page.html.md'), 'utf8')).toMatch('# Built');
}, 600_000);
