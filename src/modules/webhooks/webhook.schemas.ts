import { z } from 'zod';
import { pageQuery } from '../../infra/http/paging.js';
import { label, time } from '../../infra/http/route.js';
import { errorSchema } from '../../infra/http/api-error.js';
import { isMaskedUrl, maskUrl } from '../../infra/secrets/url-secrets.js';
import {
  DELIVERY_STATUSES,
  DEFAULT_EVENTS,
  EVENT_TYPES,
  TEST_EVENT,
  type Delivery,
  type Webhook,
} from '../../infra/database/entities/webhook.entities.js';

const events = z.array(z.enum(EVENT_TYPES));
const status = z.enum(DELIVERY_STATUSES);

export const newWebhookSchema = z
  .strictObject({
    url: z
      .url({ protocol: /^https?$/, error: 'Must be an http or https URL', abort: true })
      .max(2000)
      .refine((url) => {
        const { username, password } = new URL(url);
        return !username && !password;
      }, 'Must not contain a user name or password. Check the signature to verify that a request is genuine')
      .refine(
        (url) => !isMaskedUrl(url),
        'This URL contains the mask of a hidden secret. Enter the whole URL',
      ),
    events: events.min(1).default([...DEFAULT_EVENTS]),
    knowledgeBase: label
      .nullable()
      .default(null)
      .describe('Sends only the events of this knowledge base'),
  })
  .meta({ id: 'NewWebhook' });

export const webhookSchema = z
  .object({
    id: z.uuid(),
    url: z.string(),
    events,
    knowledgeBase: z.string().nullable(),
    error: errorSchema
      .nullable()
      .describe('Set while the last attempt has failed, or a delivery waits for a retry'),
    lastAttemptAt: time.nullable(),
    createdAt: time,
  })
  .meta({ id: 'Webhook' });

export const createdWebhookSchema = webhookSchema
  .extend({
    secret: z
      .string()
      .describe('The secret that verifies signatures. It is shown only in this answer'),
  })
  .meta({ id: 'CreatedWebhook' });

export const deliverySchema = z
  .object({
    id: z.uuid().describe('Sent as `webhook-id`'),
    type: z.enum([...EVENT_TYPES, TEST_EVENT]),
    data: z.record(z.string(), z.unknown()),
    status,
    attempts: z.int(),
    responseStatus: z
      .int()
      .nullable()
      .describe('The HTTP status of the last attempt, if the receiver answered'),
    error: errorSchema.nullable(),
    createdAt: time,
    lastAttemptAt: time.nullable(),
    nextAttemptAt: time.nullable(),
  })
  .meta({ id: 'Delivery' });

export const deliveriesQuerySchema = z.strictObject({ ...pageQuery, status: status.optional() });

export type NewWebhook = z.infer<typeof newWebhookSchema>;
export type WebhookView = z.infer<typeof webhookSchema>;
export type ListedWebhook = Webhook & Pick<WebhookView, 'error'>;
export type CreatedWebhook = z.infer<typeof createdWebhookSchema>;
export type DeliveryView = z.infer<typeof deliverySchema>;
export type DeliveriesQuery = z.infer<typeof deliveriesQuerySchema>;

export function webhookView(webhook: ListedWebhook): WebhookView {
  const { id, url, events, knowledgeBase, error } = webhook;
  return {
    id,
    url: maskUrl(url),
    events,
    knowledgeBase,
    error,
    lastAttemptAt: webhook.lastAttemptAt?.toISOString() ?? null,
    createdAt: webhook.createdAt.toISOString(),
  };
}

export function deliveryView(delivery: Delivery): DeliveryView {
  const { id, type, data, status, attempts, responseStatus, error } = delivery;
  return {
    id,
    type,
    data,
    status,
    attempts,
    responseStatus,
    error,
    createdAt: delivery.createdAt.toISOString(),
    lastAttemptAt: delivery.lastAttemptAt?.toISOString() ?? null,
    nextAttemptAt: delivery.nextAttemptAt?.toISOString() ?? null,
  };
}
