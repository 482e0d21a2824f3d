import { spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Account } from './account.js';

/** A copy of PostgreSQL's programs, and who runs them. */
export type Installation = { folder: string; account?: Account };

export interface Invocation {
  program: 'initdb' | 'postgres';
  args: string[];
  clusterDir?: string;
  input?: string;
  /** Makes it a daemon that writes here, out of reach of the terminal's Ctrl-C. */
  logFd?: number;
}

const INHERITED_FOLDER = '/proc/self/fd/3';

/**
 * On Linux the cluster's folder is passed as an open descriptor. The server then needs no right
 * to the folders above it, such as root's home, and the length of its path does not matter.
 */
export function spawnProgram(installation: Installation, invocation: Invocation): ChildProcess {
  const { program, args, clusterDir, input, logFd } = invocation;
  const inherits = clusterDir !== undefined && existsSync('/proc/self/fd');
  const descriptors = inherits ? [openSync(clusterDir, 'r')] : [];
  const output = logFd ?? 'pipe';
  try {
    return spawn(join(installation.folder, 'bin', program), args, {
      ...installation.account,
      cwd: '/',
      env: { LC_ALL: 'C', TZ: 'UTC', PGDATA: inherits ? INHERITED_FOLDER : clusterDir },
      detached: logFd !== undefined,
      stdio: [input === undefined ? 'ignore' : 'pipe', output, output, ...descriptors],
    });
  } finally {
    descriptors.forEach((descriptor) => closeSync(descriptor));
  }
}

/** Resolves to what the program printed. */
export async function runProgram(
  installation: Installation,
  invocation: Invocation,
): Promise<string> {
  const child = spawnProgram(installation, invocation);
  let output = '';
  child.stdout?.on('data', (chunk) => (output += String(chunk)));
  child.stderr?.on('data', (chunk) => (output += String(chunk)));
  // A program that ends without reading its input explains itself in its output.
  child.stdin?.on('error', () => undefined).end(invocation.input);
  await once(child, 'close');
  if (child.exitCode === 0) return output;
  throw new Error(causeIn(output) ?? `${basename(child.spawnfile)} ended by ${child.signalCode}`);
}

/** The line of a log that says why the program gave up. */
export function causeIn(log: string): string | undefined {
  const lines = log.split('\n').filter((line) => line.trim() !== '');
  const line = lines.find((candidate) => /FATAL:|PANIC:|error:/.test(candidate)) ?? lines.at(-1);
  return line?.replace(/^.*(FATAL|PANIC|error):\s+/, '').trim();
}
