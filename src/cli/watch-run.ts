import type { LogLevel } from '../engine/sync/sync-run.js';
import type { RunView } from '../modules/runs/run.schemas.js';
import type { RunsService } from '../modules/runs/runs.service.js';
import { printable, progressLine, showStatus } from './terminal.js';

const REDRAW_SECONDS = 0.25;

export interface Watched {
  runs: RunsService;
  tenantId: string;
  runId: string;
}

/** Shows the run's progress until it ends or `signal` aborts. */
export async function watchRun(
  { runs, tenantId, runId }: Watched,
  signal: AbortSignal,
): Promise<RunView> {
  for (;;) {
    const run = await runs.get(tenantId, runId, REDRAW_SECONDS);
    if (run.finishedAt || signal.aborted) {
      showStatus('');
      return run;
    }
    showStatus(
      run.status === 'queued' ? 'Waiting for a worker to start the run' : progressLine(run.counts),
    );
  }
}

export async function* readLog(
  { runs, tenantId, runId }: Watched,
  filter: { level?: LogLevel; q?: string },
): AsyncIterable<string> {
  let cursor: string | undefined;
  do {
    const page = await runs.logs(tenantId, runId, { ...filter, limit: 1000, cursor });
    yield* page.data.map(({ message }) => printable(message));
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}
