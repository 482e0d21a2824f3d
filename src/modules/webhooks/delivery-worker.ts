import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import { Jobs } from '../../infra/jobs/jobs.js';
import {
  claimDelivery,
  clearOldDeliveries,
  findDueWebhooks,
  recordAttempt,
  releaseWebhook,
} from './delivery-records.js';
import { Sender } from './sender.js';

/** A receiver that is slow to answer takes up one of these, and little else. */
const WEBHOOKS_AT_ONCE = 1000;

/** Empties the outbox. Each webhook has a job of its own, so that none waits for another. */
@Injectable()
export class DeliveryWorker implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly sender: Sender,
    private readonly jobs: Jobs,
  ) {}

  onModuleInit(): void {
    this.jobs.register({
      name: 'deliveries',
      everySeconds: 1,
      concurrency: WEBHOOKS_AT_ONCE,
      findDue: () => findDueWebhooks(this.database),
      handle: (webhookId, stopping) => this.deliverAll(webhookId, stopping),
    });
    this.jobs.register({
      name: 'old-deliveries',
      everySeconds: 600,
      runLocally: () => clearOldDeliveries(this.database),
    });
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
}
