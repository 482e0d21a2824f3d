import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import { Jobs } from '../../infra/jobs/jobs.js';
import type { Delivery } from '../../infra/database/entities/webhook.entities.js';
import type { Sql } from '../../infra/database/sql.js';
import { secondsToNextAttempt } from './back-off.js';
import { DeliveriesRepository } from './deliveries.repository.js';
import { Sender, TIMEOUT_SECONDS, type Attempt } from './sender.js';
import { WebhooksRepository } from './webhooks.repository.js';

/** After this long, the worker that took a delivery counts as dead. */
const CLAIM_SECONDS = TIMEOUT_SECONDS * 2;
/** A receiver that is slow to answer takes up one of these, and little else. */
const WEBHOOKS_AT_ONCE = 1000;

/** Empties the outbox. Each webhook has a job of its own, so that none waits for another. */
@Injectable()
export class DeliveryWorker implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly webhooks: WebhooksRepository,
    private readonly deliveries: DeliveriesRepository,
    private readonly sender: Sender,
    private readonly jobs: Jobs,
  ) {}

  onModuleInit(): void {
    this.jobs.register({
      name: 'deliveries',
      everySeconds: 1,
      concurrency: WEBHOOKS_AT_ONCE,
      findDue: () => this.webhooks.findDue(this.database),
      handle: (webhookId, stopping) => this.deliverAll(webhookId, stopping),
    });
    this.jobs.register({
      name: 'old-deliveries',
      everySeconds: 600,
      runLocally: () => this.deliveries.deleteOld(this.database),
    });
  }

  /** Holds no lock and no connection while a receiver is called. */
  private async deliverAll(webhookId: string, stopping: AbortSignal): Promise<void> {
    while (!stopping.aborted) {
      const claimed = await this.database.transaction((sql) => this.claim(sql, webhookId));
      if (!claimed) return;
      const attempt = await this.sender.send(claimed.webhook, claimed.delivery, stopping);
      // An attempt that was cut short is no error of the receiver. The delivery stays due.
      if (attempt.error && stopping.aborted)
        return this.webhooks.setBusy(this.database, webhookId, null);
      await this.database.transaction((sql) => this.record(sql, claimed.delivery, attempt));
    }
  }

  /** Takes a delivery that is due, unless another is under way. */
  private async claim(sql: Sql, webhookId: string) {
    const webhook = await this.webhooks.lockIfFree(sql, webhookId);
    const delivery = webhook && (await this.deliveries.startAttempt(sql, webhookId));
    if (!webhook || !delivery) return undefined;
    await this.webhooks.setBusy(sql, webhookId, CLAIM_SECONDS);
    return { webhook, delivery };
  }

  /** A worker that was taken for dead records nothing. */
  private async record(sql: Sql, delivery: Delivery, attempt: Attempt): Promise<void> {
    // The webhook is locked before its delivery, as when it is deleted.
    await this.webhooks.lock(sql, delivery.webhookId);
    const wait = secondsToNextAttempt(delivery.attempts, attempt);
    const recorded = await this.deliveries.endAttempt(sql, delivery, attempt, wait);
    if (!recorded) return;
    await this.webhooks.recordAttempt(sql, delivery.webhookId, attempt.error);
    if (recorded.outdated && wait === null) await this.deliveries.insertFollowUp(sql, delivery.id);
    await this.webhooks.setBusy(sql, delivery.webhookId, null);
  }
}
