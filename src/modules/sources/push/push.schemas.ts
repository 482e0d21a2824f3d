import { z } from 'zod';
import { time } from '../../../infra/http/route.js';
import type { PushUrl } from '../../../infra/database/entities/push-url.entity.js';

export const pushUrlSchema = z
  .object({
    hint: z.string().describe("The URL's last characters"),
    createdAt: time,
    pushedAt: time.nullable().describe('When the latest burst of calls began'),
  })
  .meta({ id: 'PushUrl' });

export const createdPushUrlSchema = pushUrlSchema
  .extend({ url: z.string().describe('The push URL. It is shown only in this answer') })
  .meta({ id: 'CreatedPushUrl' });

export const acceptedSchema = z.object({ accepted: z.literal(true) });

export type PushUrlView = z.infer<typeof pushUrlSchema>;
export type CreatedPushUrl = z.infer<typeof createdPushUrlSchema>;

export function pushUrlView({ hint, createdAt, pushedAt }: PushUrl): PushUrlView {
  return { hint, createdAt: createdAt.toISOString(), pushedAt: pushedAt?.toISOString() ?? null };
}
