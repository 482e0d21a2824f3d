import { z } from 'zod';
import { authSchema } from '../../sdk/auth/auth-config.js';
import { httpUrl } from '../../sdk/contract/fields.js';

export const rssConfig = z.strictObject({
  url: httpUrl('The feed, or a page that links to it.'),
  auth: authSchema.default({ type: 'none' }).describe('How to authenticate.'),
  fullText: z
    .boolean()
    .default(false)
    .describe("Fetch each entry's article, in place of the text in the feed."),
  requestsPerSecond: z.number().min(0.001).optional().meta({
    description: 'The most requests to send in a second.',
    advanced: true,
  }),
});

export type RssConfig = z.infer<typeof rssConfig>;
