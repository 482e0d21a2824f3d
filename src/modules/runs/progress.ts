import type { Session } from '../../infra/database/database.js';
import type { Sql } from '../../infra/database/sql.js';
import type { Log } from '../../infra/log/log.js';
import { Redactor } from '../../infra/secrets/redactor.js';
import type { Counts } from '../../engine/sync/counts.js';
import { storableText } from '../../base/storable.js';
import type { LogLevel } from '../../engine/sync/sync-run.js';
import type { Claim } from './claim.js';

const HEARTBEAT_MS = 1000;
/** For each level, so that a flood of notes cannot crowd out the errors. */
const MAX_LOG_LINES = 10_000;
const MAX_MESSAGE_CHARS = 4000;

/** A run's live counts and log. Saving them each second also renews the lease. */
export class Progress {
  readonly counts: Counts;
  readonly redactor = new Redactor();
  private readonly unsaved: { at: Date; level: LogLevel; message: string }[] = [];
  private readonly lines = { debug: 0, info: 0, warn: 0, error: 0 };
  private readonly heartbeat: NodeJS.Timeout;
  private turn: Promise<unknown> = Promise.resolve();
  private pendingCommits = 0;

  constructor(
    private readonly claim: Claim,
    private readonly processLog: Log,
  ) {
    // A run that goes on after an interruption lists everything again.
    this.counts = { ...claim.run.counts, listed: 0, unchanged: 0, held: 0 };
    const interval = Math.min(HEARTBEAT_MS, (claim.lease.seconds * 1000) / 4);
    this.heartbeat = setInterval(() => this.beat(), interval);
  }

  log(level: LogLevel, text: string): void {
    this.lines[level] += 1;
    if (this.lines[level] > MAX_LOG_LINES + 1) return;
    const isLast = this.lines[level] > MAX_LOG_LINES;
    const line = isLast ? `Lines of this level beyond ${MAX_LOG_LINES} are left out.` : text;
    const message = storableText(this.redactor.redact(line).slice(0, MAX_MESSAGE_CHARS));
    this.unsaved.push({ at: new Date(), level, message });
    this.processLog.debug(message);
  }

  /** Runs `work` under the lease. What it returns is counted in the same transaction. */
  commit(work: (transaction: Session) => Promise<(keyof Counts)[]>): Promise<void> {
    this.pendingCommits += 1;
    const committed = this.turn
      .then(() => this.write(work))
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

  private async write(work: (transaction: Session) => Promise<(keyof Counts)[]>): Promise<void> {
    const add = (counts: Counts, effects: (keyof Counts)[]) => {
      for (const effect of effects) counts[effect] += 1;
      return counts;
    };
    const effects = await this.claim.lease.write(async (transaction) => {
      const done = await work(transaction);
      await transaction.query(
        'UPDATE runs SET counts = $2, crashes = CASE WHEN $3 THEN 0 ELSE crashes END WHERE id = $1',
        [this.claim.run.id, add({ ...this.counts }, done), done.length > 0],
      );
      await this.saveLog(transaction);
      return done;
    });
    add(this.counts, effects);
  }

  private async saveLog(sql: Sql): Promise<void> {
    if (this.unsaved.length === 0) return;
    await sql.query(
      `INSERT INTO run_logs (run_id, at, level, message)
       SELECT $1, * FROM jsonb_to_recordset($2) AS line (at timestamptz, level text, message text)`,
      [this.claim.run.id, JSON.stringify(this.unsaved.splice(0))],
    );
  }
}
