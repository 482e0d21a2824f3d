import { FairBudget, type Owner } from '../../../base/fair-budget.js';
import type { Job, Result } from './messages.js';
import { WorkerProcess, type WorkerLimits } from './worker-process.js';

const IDLE_MS = 15_000;

/** Starts parser processes as jobs come, and ends them when jobs stop coming. */
export class WorkerPool {
  private readonly places: FairBudget;
  private readonly workers = new Set<WorkerProcess>();
  private readonly idle: { worker: WorkerProcess; timer: NodeJS.Timeout }[] = [];
  private isClosed = false;

  constructor(
    size: number,
    private readonly limits: WorkerLimits,
    private readonly idleMs = IDLE_MS,
  ) {
    // One more process serves a source that has none, so that it waits for no other's long file.
    this.places = new FairBudget(size, 1);
  }

  run<R = Result>(job: Job, signal?: AbortSignal, owner?: Owner): Promise<R> {
    return this.places.runInTurn(owner, signal, () => this.runNow(job, signal) as Promise<R>);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const { timer } of this.idle.splice(0)) clearTimeout(timer);
    await Promise.all([...this.workers].map((worker) => worker.stop()));
  }

  private async runNow(job: Job, signal?: AbortSignal): Promise<unknown> {
    if (this.isClosed) throw new Error('Extraction was stopped.');
    const worker = this.takeIdle() ?? this.start();
    try {
      return await worker.run(job, signal);
    } finally {
      if (worker.isUsable)
        this.idle.push({
          worker,
          timer: setTimeout(() => void worker.stop(), this.idleMs).unref(),
        });
    }
  }

  /** The one used last, so that the others can retire when work is light. */
  private takeIdle(): WorkerProcess | undefined {
    for (let entry = this.idle.pop(); entry; entry = this.idle.pop()) {
      clearTimeout(entry.timer);
      if (entry.worker.isUsable) return entry.worker;
    }
    return undefined;
  }

  private start(): WorkerProcess {
    const worker = new WorkerProcess(this.limits);
    this.workers.add(worker);
    void worker.ended.then(() => this.workers.delete(worker));
    return worker;
  }
}
