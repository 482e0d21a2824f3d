import { storableText } from '../../base/storable.js';
import { NO_COUNTS, type Counts } from '../../engine/sync/counts.js';
import type { LogLevel } from '../../engine/sync/sync-run.js';
import type { Session } from '../../infra/database/database.js';
import type { Sql } from '../../infra/database/sql.js';
import type { Log } from '../../infra/log/log.js';
import { Redactor } from '../../infra/secrets/redactor.js';
import type { Claim } from './run-claimer.js';
import type { NewLogLine, RunLogsRepository } from './run-logs.repository.js';
import type { RunsRepository } from './runs.repository.js';

const HEARTBEAT_MS = 1000;
/** For each level, so that a flood of notes cannot crowd out the errors. */
const MAX_LOG_LINES = 10_000;
const MAX_MESSAGE_CHARS = 4000;

type Effects = (keyof Counts)[];

function addEffects(counts: Counts, effects: Effects): Counts {
  for (const effect of effects) counts[effect] += 1;
  return counts;
}

/** A run's live counts and log. Saving them each second also renews the lease. */
export class Progress {
  readonly counts: Counts;
  readonly redactor = new Redactor();
  private readonly unsaved: NewLogLine[] = [];
  private readonly lines = { debug: 0, info: 0, warn: 0, error: 0 };
  private readonly heartbeat: NodeJS.Timeout;
  private turn: Promise<unknown> = Promise.resolve();
  private pendingCommits = 0;

  constructor(
    private readonly claim: Claim,
    private readonly processLog: Log,
    private readonly runs: RunsRepository,
    private readonly logs: RunLogsRepository,
  ) {
    // A run that goes on after an interruption lists everything again.
    this.counts = { ...NO_COUNTS, ...claim.run.counts, listed: 0, unchanged: 0, held: 0 };
    const interval = Math.min(HEARTBEAT_MS, (claim.lease.seconds * 1000) / 4);
    this.heartbeat = setInterval(() => this.beat(), interval);
  }

  log(level: LogLevel, text: string): void {
    this.lines[level] += 1;
    if (this.lines[level] > MAX_LOG_LINES + 1) return;
    const isLast = this.lines[level] > MAX_LOG_LINES;
    const line = isLast
      ? `The log keeps ${MAX_LOG_LINES} lines of this level. Later ones are left out.`
      : text;
    const message = storableText(this.redactor.redact(line).slice(0, MAX_MESSAGE_CHARS));
    this.unsaved.push({ at: new Date(), level, message });
    this.processLog.debug(message);
  }

  /** Runs `work` under the lease. What it returns is counted in the same transaction. */
  commit(work: (transaction: Session) => Promise<Effects>): Promise<void> {
    return this.inTurn(() =>
      this.claim.lease.write(async (sql) => {
        const effects = await work(sql);
        await this.save(sql, effects);
        return effects;
      }),
    );
  }

  /** Stores the log, and the counts as they will be once these effects have committed. */
  async save(sql: Sql, effects: Effects): Promise<void> {
    const { id } = this.claim.run;
    await this.runs.saveCounts(
      sql,
      id,
      addEffects({ ...this.counts }, effects),
      effects.length > 0,
    );
    await this.logs.insert(sql, id, this.unsaved.splice(0));
  }

  /** Runs a transaction after the run's earlier ones, and counts its effects once it commits. */
  inTurn(transaction: () => Promise<Effects>): Promise<void> {
    this.pendingCommits += 1;
    const committed = this.turn
      .then(transaction)
      .then((effects) => void addEffects(this.counts, effects))
      .finally(() => (this.pendingCommits -= 1));
    this.turn = committed.catch(() => undefined);
    return committed;
  }

  stop(): void {
    clearInterval(this.heartbeat);
  }

  private beat(): void {
    if (this.pendingCommits > 0) return;
    // A lost lease aborts the run by its signal, and a database error shows in its next commit.
    this.commit(() => Promise.resolve([])).catch(() => undefined);
  }
}
