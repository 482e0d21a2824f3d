import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { ApiError, invalid, notFound } from '../../infra/http/api-error.js';
import { decodeCursor, toPage, type PageOf, type PageQuery } from '../../infra/http/paging.js';
import { toErrorInfo } from '../../base/errors.js';
import { Database } from '../../infra/database/database.js';
import { Conditions, type Sql } from '../../infra/database/sql.js';
import { AddressGuard } from '../../sdk/network/address-guard.js';
import { Vault } from '../../infra/secrets/vault.js';
import { Settings } from '../../infra/settings/settings.js';
import { endBackOff, recordTest } from './delivery-records.js';
import { Sender, type Message } from './sender.js';
import { newSecret } from './signature.js';
import {
  TEST_EVENT,
  Webhook,
  type Delivery,
} from '../../infra/database/entities/webhook.entities.js';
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

/** In a transaction, the webhook stays until its end. */
async function findWebhook(sql: Sql, tenantId: string, id: string): Promise<Webhook> {
  const [webhook] = await sql.query<Webhook>(
    'SELECT * FROM webhooks WHERE id = $1 AND tenant_id = $2 FOR KEY SHARE',
    [id, tenantId],
  );
  if (!webhook) throw notFound('webhook');
  return webhook;
}

@Injectable()
export class WebhooksService {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly settings: Settings,
    private readonly sender: Sender,
  ) {}

  async create(tenantId: string, fields: NewWebhook): Promise<CreatedWebhook> {
    await this.refuseBlocked(new URL(fields.url));
    const id = randomUUID();
    const secret = newSecret();
    const webhook: Webhook = {
      ...fields,
      id,
      tenantId,
      events: [...new Set(fields.events)],
      encryptedSecret: this.vault.encrypt(id, secret),
      busyUntil: null,
      createdAt: new Date(),
    };
    await this.database.transaction(async (sql) => {
      await sql.query('SELECT FROM tenants WHERE id = $1 FOR NO KEY UPDATE', [tenantId]);
      if ((await sql.entities.countBy(Webhook, { tenantId })) >= MAX_WEBHOOKS) {
        const detail = `A tenant may have ${MAX_WEBHOOKS} webhooks. Delete one first.`;
        throw new ApiError(409, 'too_many_webhooks', detail);
      }
      await sql.entities.insert(Webhook, webhook);
    });
    return { ...webhookView(webhook), secret };
  }

  async list(tenantId: string, { limit, cursor }: PageQuery): Promise<PageOf<WebhookView>> {
    const [createdAt, id] = decodeCursor(cursor, positionSchema) ?? [];
    const webhooks = await this.database.query<Webhook>(
      `SELECT * FROM webhooks WHERE tenant_id = $1 AND coalesce((created_at, id) > ($2, $3), true)
       ORDER BY created_at, id LIMIT $4`,
      [tenantId, createdAt, id, limit + 1],
    );
    return toPage(webhooks, limit, (webhook) => [webhook.createdAt, webhook.id], webhookView);
  }

  async remove(tenantId: string, id: string): Promise<void> {
    const { affected } = await this.database.withEntities((entities) =>
      entities.delete(Webhook, { tenantId, id }),
    );
    if (!affected) throw notFound('webhook');
  }

  async log(tenantId: string, id: string, query: DeliveriesQuery): Promise<PageOf<DeliveryView>> {
    await findWebhook(this.database, tenantId, id);
    const before = decodeCursor(query.cursor, z.int());
    const where = new Conditions();
    where.add(`webhook_id = ${where.bind(id)}`);
    if (before !== undefined) where.add(`number < ${where.bind(before)}`);
    if (query.status) where.add(`status = ${where.bind(query.status)}`);
    const deliveries = await this.database.query<Delivery>(
      `SELECT * FROM deliveries WHERE ${where.sql} ORDER BY number DESC LIMIT ${query.limit + 1}`,
      where.values,
    );
    return toPage(deliveries, query.limit, ({ number }) => number, deliveryView);
  }

  /** A receiver that passes is taken to be mended, and gets what has been waiting for it. */
  async test(tenantId: string, id: string, signal: AbortSignal): Promise<DeliveryView> {
    const webhook = await findWebhook(this.database, tenantId, id);
    const message: Message = {
      id: randomUUID(),
      type: TEST_EVENT,
      data: { webhookId: id },
      createdAt: new Date(),
    };
    const attempt = await this.sender.send(webhook, message, signal);
    return this.database.transaction(async (sql) => {
      await findWebhook(sql, tenantId, id);
      if (!attempt.error) await endBackOff(sql, id);
      return deliveryView(await recordTest(sql, id, message, attempt));
    });
  }

  /** Only an early word: the guard decides at each delivery, and a name may resolve by then. */
  private async refuseBlocked({ hostname, port, protocol }: URL): Promise<void> {
    const guard = new AddressGuard({ allowedHosts: this.settings.env.HEADWATER_ALLOWED_HOSTS });
    try {
      await guard.addressesOf(hostname, Number(port || (protocol === 'https:' ? 443 : 80)));
    } catch (error) {
      const { code, message } = toErrorInfo(error);
      if (code === 'blocked') throw invalid([{ path: 'url', message }]);
    }
  }
}
