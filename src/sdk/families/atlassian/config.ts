import { z } from 'zod';
import { basicAuth, bearerAuth } from '../../auth/auth-config.js';
import { attachments } from '../../parts/config.js';
import { httpUrl } from '../../contract/fields.js';

export const atlassianFields = {
  url: httpUrl('The address of the site, such as https://example.atlassian.net.'),
  auth: z
    .discriminatedUnion('type', [basicAuth, bearerAuth])
    .describe(
      'Cloud: an e-mail address with an API token (basic). Data Center: a personal access token (bearer).',
    ),
  attachments,
  deployment: z.enum(['cloud', 'dataCenter']).optional().meta({
    description: 'The default is cloud for an address under atlassian.net or jira.com.',
    advanced: true,
  }),
  apiUrl: httpUrl(
    'For an API token with scopes: https://api.atlassian.com/ex/PRODUCT/CLOUD_ID. The default is url.',
  )
    .optional()
    .meta({ advanced: true }),
};

export type AtlassianConfig = z.infer<z.ZodObject<typeof atlassianFields>>;
