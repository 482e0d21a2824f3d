import { z } from 'zod';
import { waitSeconds } from '../../infra/http/paging.js';
import { time } from '../../infra/http/route.js';
import { errorSchema } from '../../infra/http/api-error.js';

export const startedConsentSchema = z
  .object({
    id: z.uuid(),
    url: z.string().describe("The provider's consent page. Open it in a browser"),
    redirectUri: z.string().describe('Register this with the provider'),
    expiresAt: time,
  })
  .meta({ id: 'StartedConsent' });

export const consentSchema = z
  .object({
    id: z.uuid(),
    status: z.enum(['pending', 'granted', 'failed']),
    error: errorSchema.nullable(),
    refreshToken: z
      .string()
      .nullable()
      .describe('For an unsaved config: a stand-in to send as `auth.refreshToken`'),
  })
  .meta({ id: 'Consent' });

export const consentQuerySchema = z.strictObject({ wait: waitSeconds('the person has answered') });

/** Not strict: providers add parameters of their own. */
export const callbackSchema = z.object({
  state: z.string(),
  code: z.string().optional(),
  error: z.string().optional(),
  error_description: z.string().optional(),
});

export type StartedConsent = z.infer<typeof startedConsentSchema>;
export type ConsentView = z.infer<typeof consentSchema>;
export type ConsentQuery = z.infer<typeof consentQuerySchema>;
export type Callback = z.infer<typeof callbackSchema>;
