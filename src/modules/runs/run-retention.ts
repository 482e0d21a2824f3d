import { Injectable } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import { Settings } from '../../infra/settings/settings.js';
import { RunLogsRepository } from './run-logs.repository.js';
import { RunsRepository } from './runs.repository.js';

@Injectable()
export class RunRetention {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly runs: RunsRepository,
    private readonly logs: RunLogsRepository,
  ) {}

  /** Clears some of the sources' old runs, in short transactions, and resolves to how many. */
  async clearSome(sourceIds: string[], batch: Database['transaction']): Promise<number> {
    const { HEADWATER_KEEP_RUNS: runs, HEADWATER_KEEP_RUN_DAYS: days } = this.settings.env;
    const ids = await this.runs.findOld(this.database, sourceIds, { runs, days });
    if (ids.length === 0) return 0;
    // Left to the cascade, the logs of one batch could be millions of lines.
    let lines: number;
    do lines = await batch((sql) => this.logs.deleteSome(sql, ids));
    while (lines > 0);
    await batch((sql) => this.runs.delete(sql, ids));
    return ids.length;
  }
}
