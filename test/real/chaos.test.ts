import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { atEnd } from '../support/scratch.js';

const MAIN = fileURLToPath(new URL('../chaos/main.ts', import.meta.url));
/** Longer than the harness's own patience, so that it can say what is stuck. */
const LIMIT_MS = 600_000;

function chaos(flags: string): Promise<{ code: number | string; output: string }> {
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      ['--import', 'tsx', MAIN, ...flags.split(' ')],
      (error, stdout, stderr) => resolve({ code: error ? error.code : 0, output: stdout + stderr }),
    );
    atEnd(() => child.kill());
  });
}

const KINDS = 'cut storm blobs interfere guard kill freeze postgres redis mixed'.split(' ');

describe('the chaos run', () => {
  it(
    'finds no broken promise in two schedules of each kind and one of a large crash, of a destination and of spread files',
    async () => {
      const [rounds, crash, destination, spread] = await Promise.all([
        chaos(`--count 20 --kind ${KINDS.join(' --kind ')}`),
        chaos('--count 1 --kind crash'),
        // This seed fills pgvector, where there is one.
        chaos('--count 1 --kind destination --seed 2'),
        chaos('--count 1 --kind spread'),
      ]);

      expect(rounds).toEqual({ code: 0, output: expect.stringMatching(/20 schedules, 0 failed/) });
      expect(crash).toEqual({ code: 0, output: expect.stringMatching(/downloads repeated/) });
      expect(spread).toEqual({ code: 0, output: expect.stringMatching(/SIGSTOP \w+-of-job/) });
      expect(destination).toEqual({
        code: 0,
        output: expect.stringMatching(/embeddings repeated/),
      });
    },
    LIMIT_MS,
  );

  it.each([
    ['no-lease-check', 'freeze', 2, 'stale write'],
    ['prune-after-partial-listing', 'storm', 18, 'wrong deletion'],
  ])(
    'catches the mutation %s, and prints the command that replays it',
    async (mutation, kind, seed, violation) => {
      const flags = `--kind ${kind} --seed ${seed} --count 1 --mutation ${mutation}`;

      const { code, output } = await chaos(flags);

      expect(output).toContain(`Replay: npm run chaos -- ${flags}`);
      expect(output).toContain(`  ${violation}: `);
      expect(code).toBe(1);
    },
    LIMIT_MS,
  );
});
