import { fork, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { getPriority, setPriority } from 'node:os';
import { fileURLToPath } from 'node:url';
import { ConnectorError, ContentError } from '../../../base/errors.js';
import { OUT_OF_MEMORY, OUT_OF_TIME, type Job, type Reply } from './messages.js';

export interface WorkerLimits {
  /** Processor time for one job, which a busy host does not use up. */
  timeoutMs: number;
  /** Time on the clock for one job, which ends a parser that hangs. */
  stallMs: number;
  memoryMb: number;
  /** Another entry point, for tests of workers that misbehave. */
  script?: string;
}

// The same path leads to the compiled script from src/ and from dist/.
const SCRIPT = fileURLToPath(
  new URL('../../../../dist/engine/extraction/pool/worker-main.js', import.meta.url),
);
const NICENESS = 5;
const START_TIMEOUT_MS = 60_000;
const OUTSIDE_SIGNALS = new Set(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGKILL']);

/** One parser process, doing one job at a time. */
export class WorkerProcess {
  readonly ended: Promise<void>;
  private readonly child: ChildProcess;
  private waiting?: { resolve(reply: Reply): void; reject(error: unknown): void };
  private isReady = false;
  private stopReason?: unknown;
  private lastWords = '';

  constructor(private readonly limits: WorkerLimits) {
    this.child = fork(limits.script ?? SCRIPT, [limits.memoryMb, limits.timeoutMs].map(String), {
      execArgv: ['--expose-gc', `--max-old-space-size=${Math.ceil(limits.memoryMb * 0.75)}`],
      // Parsers read strangers' files, so they get none of the service's secrets.
      env: { LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH, TZ: 'UTC' },
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.child.on('message', (reply: Reply) => this.waiting?.resolve(reply));
    this.child.stderr?.on('data', (data: Buffer) => {
      this.lastWords = (this.lastWords + data.toString()).slice(-16_384);
    });
    this.ended = new Promise((resolve) => {
      const end = (reason: Error) => {
        this.stopReason ??= reason;
        this.waiting?.reject(this.stopReason);
        resolve();
      };
      this.child.on('error', end);
      this.child.on('close', (code, signal) =>
        end(this.causeOfDeath(signal ?? `exit code ${code}`)),
      );
    });
    this.lowerPriority();
  }

  get isUsable(): boolean {
    return this.stopReason === undefined && this.child.connected;
  }

  async run(job: Job, signal?: AbortSignal): Promise<unknown> {
    const abort = () => void this.stop(signal?.reason);
    signal?.addEventListener('abort', abort);
    this.holdParent(true);
    try {
      if (!this.isReady)
        await this.nextReply(START_TIMEOUT_MS, () => new Error('A parser process did not start.'));
      this.isReady = true;
      // A failed send means that the process is gone, which its `close` event explains better.
      this.child.send(job, () => {});
      return this.resultOf(await this.nextReply(this.limits.stallMs, () => this.stallError()));
    } finally {
      signal?.removeEventListener('abort', abort);
      if (this.isUsable) this.holdParent(false);
    }
  }

  stop(reason: unknown = new Error('Extraction was stopped.')): Promise<void> {
    this.stopReason ??= reason;
    this.holdParent(true);
    this.child.kill('SIGKILL');
    return this.ended;
  }

  private nextReply(timeoutMs: number, timeoutError: () => Error): Promise<Reply> {
    const timer = setTimeout(() => void this.stop(timeoutError()), timeoutMs);
    return new Promise<Reply>((resolve, reject) => {
      this.waiting = { resolve, reject };
    }).finally(() => {
      clearTimeout(timer);
      this.waiting = undefined;
    });
  }

  private resultOf(reply: Reply): unknown {
    if (reply.type === 'ready') throw new Error('A parser process replied out of turn.');
    // Native parsers keep the memory that they took, and the next file must not be blamed for it.
    if (reply.residentMb > this.limits.memoryMb / 3) void this.stop();
    if (reply.type === 'result') return reply.result;
    if (reply.connectorCode) throw new ConnectorError(reply.connectorCode, reply.message);
    throw reply.code ? new ContentError(reply.code, reply.message) : new Error(reply.message);
  }

  private stallError(): Error {
    const seconds = this.limits.stallMs / 1000;
    return new Error(
      `The parser did not finish within ${seconds} s: it hangs, or the host is too busy. The next run tries again.`,
    );
  }

  private timeoutError(): ContentError {
    const seconds = this.limits.timeoutMs / 1000;
    return new ContentError(
      'timeout',
      `Reading the file took more than ${seconds} s of processor time. Split it or save it again.`,
    );
  }

  /** Only what the file can have caused is a `ContentError`. The rest is tried again by a later run. */
  private causeOfDeath(how: string): Error {
    if (!this.isReady)
      return new Error(`A parser process did not start (${how}). ${this.lastWords.trim()}`);
    if (this.lastWords.includes(OUT_OF_TIME)) return this.timeoutError();
    if (this.lastWords.includes(OUT_OF_MEMORY) || this.lastWords.includes('memory allocation of')) {
      const limit = this.limits.memoryMb;
      return new ContentError(
        'too_large',
        `Reading the file needs more than ${limit} MB of memory. Split it.`,
      );
    }
    if (OUTSIDE_SIGNALS.has(how))
      return new Error(`The parser process was ended from outside (${how}).`);
    return new ContentError('corrupt', `The file crashed its parser (${how}). Save it again.`);
  }

  /** An idle worker must not keep the parent from exiting. */
  private holdParent(holds: boolean): void {
    for (const handle of [this.child, this.child.channel, this.child.stderr as Socket | null]) {
      if (holds) handle?.ref();
      else handle?.unref();
    }
  }

  private lowerPriority(): void {
    try {
      if (this.child.pid) setPriority(this.child.pid, Math.min(19, getPriority() + NICENESS));
    } catch {
      // Some sandboxes forbid it, and the worker is as useful without.
    }
  }
}
