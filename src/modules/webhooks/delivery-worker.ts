import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { messageOf } from '../../base/errors.js';
import { Database } from '../../infra/database/database.js';
import { Log } from '../../infra/log/log.js';
import { repeat, type Repeating } from '../../infra/jobs/repeat.js';
import {
  claimDelivery,
  clearOldDeliveries,
  findDueWebhooks,
  recordAttempt,
  releaseWebhook,
} from './delivery-records.js';
import { Sender } from './sender.js';

const SWEEP_MS = 1000;
const CLEAR_MS = 600_000;

/** Empties the outbox. Each webhook has a lane of its own, so that none waits for another. */
@Injectable()
export class DeliveryWorker implements OnModuleDestroy {
  private readonly lanes = new Map<string, Promise<void>>();
  private jobs: Repeating[] = [];

  constructor(
    private readonly database: Database,
    private readonly sender: Sender,
    private readonly log: Log,
  ) {}

  start(): void {
    this.jobs = [
      repeat(SWEEP_MS, (stopping) => this.sweep(stopping), this.warn),
      repeat(CLEAR_MS, () => clearOldDeliveries(this.database), this.warn),
    ];
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.jobs.map((job) => job.stop()));
    await Promise.all(this.lanes.values());
  }

  private async sweep(stopping: AbortSignal): Promise<void> {
    for (const id of await findDueWebhooks(this.database)) {
      if (this.lanes.has(id)) continue;
      const lane = this.deliverAll(id, stopping)
        .catch(this.warn)
        .finally(() => this.lanes.delete(id));
      this.lanes.set(id, lane);
    }
  }

  private async deliverAll(webhookId: string, stopping: AbortSignal): Promise<void> {
    while (!stopping.aborted) {
      const claimed = await this.database.transaction((sql) => claimDelivery(sql, webhookId));
      if (!claimed) return;
      const attempt = await this.sender.send(claimed.webhook, claimed.delivery, stopping);
      // An attempt that was cut short is no error of the receiver. The delivery stays due.
      if (attempt.error && stopping.aborted) return releaseWebhook(this.database, webhookId);
      await this.database.transaction((sql) => recordAttempt(sql, claimed.delivery, attempt));
    }
  }

  private readonly warn = (error: unknown) =>
    this.log.warn('Cannot work on the outbox', { cause: messageOf(error) });
}
