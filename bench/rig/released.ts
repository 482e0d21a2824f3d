import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startSubject } from './subject.js';

const COMMIT = '6f1b7a9';
const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Builds 0.1.0 from this repository's history, once. */
function buildReleased() {
  const folder = join(tmpdir(), `headwater-${COMMIT}`);
  if (existsSync(folder)) return folder;
  const unfinished = `${folder}-building`;
  rmSync(unfinished, { recursive: true, force: true });
  mkdirSync(unfinished);
  const input = execFileSync('git', ['archive', COMMIT], { cwd: ROOT, maxBuffer: Infinity });
  execFileSync('tar', ['-x'], { cwd: unfinished, input });
  execFileSync('npm', ['run', '--silent', 'build'], { cwd: unfinished, stdio: 'inherit' });
  renameSync(unfinished, folder);
  return folder;
}

/** Like `startSubject`, on the released 0.1.0. `BENCH_RELEASED` names a built checkout of it. */
export function startReleased(more?) {
  const folder = process.env.BENCH_RELEASED ?? buildReleased();
  return startSubject(more, { main: join(folder, 'dist/main.js') });
}
