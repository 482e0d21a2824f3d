import { z } from 'zod';
import { waitSeconds } from '../../infra/http/paging.js';
import { time } from '../../infra/http/route.js';
import { errorSchema } from '../../infra/http/api-error.js';
import { draftSchema } from './diagnostics.schemas.js';

const returnUrl = z
  .url({ protocol: /^https?$/, error: 'Must be an http or https URL' })
  .max(2000)
  .optional()
  .describe(
    'Where the browser goes afterwards, with `consent` and `status` in its query. ' +
      "Its origin must be one of the OAuth app's `returnOrigins`",
  );

export const consentRequestSchema = z.strictObject({ returnUrl }).meta({ id: 'ConsentRequest' });
export const draftConsentSchema = draftSchema.extend({ returnUrl }).meta({ id: 'DraftConsent' });

export const startedConsentSchema = z
  .object({
    id: z.uuid(),
    url: z.string().describe("The provider's consent page. Open it in a browser"),
    redirectUri: z.string().describe('The redirect URI to register with the provider'),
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

export type ConsentRequest = z.infer<typeof consentRequestSchema>;
export type DraftConsent = z.infer<typeof draftConsentSchema>;
export type StartedConsent = z.infer<typeof startedConsentSchema>;
export type ConsentView = z.infer<typeof consentSchema>;
export type ConsentQuery = z.infer<typeof consentQuerySchema>;
export type Callback = z.infer<typeof callbackSchema>;
