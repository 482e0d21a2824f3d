import { z } from 'zod';
import { basicAuth, bearerAuth, noAuth } from '../../sdk/auth/auth-config.js';
import { httpUrl } from '../../sdk/contract/fields.js';
import { forgeFields } from '../../sdk/families/forge/config.js';

export const bitbucketConfig = z.strictObject({
  auth: z
    .discriminatedUnion('type', [basicAuth, bearerAuth, noAuth])
    .default({ type: 'none' })
    .describe('An e-mail address with an API token (basic), or an access token (bearer).'),
  ...forgeFields('workspace'),
  pullRequests: z.boolean().default(true).describe('Sync pull requests.'),
  url: httpUrl('The address of Bitbucket Data Center, as in the browser.').default(
    'https://bitbucket.org',
  ),
  apiUrl: httpUrl("Bitbucket Cloud's API.")
    .default('https://api.bitbucket.org/2.0')
    .meta({ advanced: true }),
});

export type BitbucketConfig = z.infer<typeof bitbucketConfig>;
