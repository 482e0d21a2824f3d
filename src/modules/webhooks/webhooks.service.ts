import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { ApiError, invalid, notFound } from '../../infra/http/api-error.js';
import { decodeCursor, toPage, type PageOf, type PageQuery } from '../../infra/http/paging.js';
import { toErrorInfo } from '../../base/errors.js';
import { Database } from '../../infra/database/database.js';
import type { Sql } from '../../infra/database/sql.js';
import { AddressGuard } from '../../sdk/network/address-guard.js';
import { Vault } from '../../infra/secrets/vault.js';
import { TenantRights } from '../auth/tenant-rights.js';
import { mayUse, type Caller, type Scope } from '../auth/caller.js';
import { TenantsService } from '../auth/tenants.service.js';
import { DeliveriesRepository } from './deliveries.repository.js';
import { WebhooksRepository } from './webhooks.repository.js';
import { Sender, type Message } from './sender.js';
import { newSecret } from './signature.js';
import { TEST_EVENT, type Webhook } from '../../infra/database/entities/webhook.entities.js';
import {
  deliveryView,
  webhookView,
  type CreatedWebhook,
  type DeliveriesQuery,
  type DeliveryView,
  type NewWebhook,
  type WebhookView,
} from './webhook.schemas.js';

/** Every event costs its run a row for each webhook. */
const MAX_WEBHOOKS = 50;

const positionSchema = z.tuple([z.iso.datetime(), z.guid()]);

@Injectable()
export class WebhooksService implements Scope {
  constructor(
    private readonly database: Database,
    private readonly webhooks: WebhooksRepository,
    private readonly deliveries: DeliveriesRepository,
    private readonly tenants: TenantsService,
    private readonly vault: Vault,
    private readonly rights: TenantRights,
    private readonly sender: Sender,
  ) {}

  async create(tenantId: string, fields: NewWebhook): Promise<CreatedWebhook> {
    await this.refuseBlocked(tenantId, new URL(fields.url));
    const id = randomUUID();
    const secret = newSecret();
    const webhook: Webhook = {
      ...fields,
      id,
      tenantId,
      events: [...new Set(fields.events)],
      encryptedSecret: this.vault.encrypt(id, secret),
      busyUntil: null,
      lastAttemptAt: null,
      lastError: null,
      createdAt: new Date(),
    };
    await this.database.transaction(async (sql) => {
      await this.tenants.lock(sql, tenantId);
      if ((await this.webhooks.count(sql, tenantId)) >= MAX_WEBHOOKS) {
        const detail = `A tenant may have ${MAX_WEBHOOKS} webhooks. Delete one first.`;
        throw new ApiError(409, 'too_many_webhooks', detail);
      }
      await this.webhooks.insert(sql, webhook);
    });
    return { ...webhookView({ ...webhook, error: null }), secret };
  }

  async list(caller: Caller, { limit, cursor }: PageQuery): Promise<PageOf<WebhookView>> {
    const after = decodeCursor(cursor, positionSchema);
    const webhooks = await this.webhooks.list(this.database, caller, limit + 1, after);
    return toPage(webhooks, limit, (webhook) => [webhook.createdAt, webhook.id], webhookView);
  }

  async remove(tenantId: string, id: string): Promise<void> {
    const wasFound = await this.database.withSession((sql) =>
      this.webhooks.delete(sql, tenantId, id),
    );
    if (!wasFound) throw notFound('webhook');
  }

  async log(tenantId: string, id: string, query: DeliveriesQuery): Promise<PageOf<DeliveryView>> {
    await this.find(this.database, tenantId, id);
    const before = decodeCursor(query.cursor, z.int());
    const page = { take: query.limit + 1, before, status: query.status };
    const deliveries = await this.database.withSession((sql) =>
      this.deliveries.list(sql, id, page),
    );
    return toPage(deliveries, query.limit, ({ number }) => number, deliveryView);
  }

  /** A receiver that passes is taken to be mended, and gets what has been waiting for it. */
  async test(tenantId: string, id: string, signal: AbortSignal): Promise<DeliveryView> {
    const webhook = await this.find(this.database, tenantId, id);
    const message: Message = {
      id: randomUUID(),
      type: TEST_EVENT,
      data: { webhookId: id },
      createdAt: new Date(),
    };
    const attempt = await this.sender.send(webhook, message, signal);
    return this.database.transaction(async (sql) => {
      await this.find(sql, tenantId, id);
      // A caller that hangs up is no error of the receiver.
      if (!signal.aborted) await this.webhooks.recordAttempt(sql, id, attempt.error);
      if (!attempt.error) await this.deliveries.endBackOff(sql, id);
      return deliveryView(await this.deliveries.insertSent(sql, id, message, attempt));
    });
  }

  async requireInScope(caller: Caller, id: string): Promise<void> {
    const { knowledgeBase } = await this.find(this.database, caller.tenantId, id);
    if (!mayUse(caller, knowledgeBase)) throw notFound('webhook');
  }

  private async find(sql: Sql, tenantId: string, id: string): Promise<Webhook> {
    const webhook = await this.webhooks.find(sql, tenantId, id);
    if (!webhook) throw notFound('webhook');
    return webhook;
  }

  /** Only an early word: the guard decides at each delivery, and a name may resolve by then. */
  private async refuseBlocked(tenantId: string, { hostname, port, protocol }: URL): Promise<void> {
    const guard = new AddressGuard(await this.rights.get(tenantId));
    try {
      await guard.addressesOf(hostname, Number(port || (protocol === 'https:' ? 443 : 80)));
    } catch (error) {
      const { code, message } = toErrorInfo(error);
      if (code === 'blocked') throw invalid([{ path: 'url', message }]);
    }
  }
}
