import { z } from 'zod';
import { authSchema } from '../../sdk/auth/auth-config.js';
import { httpUrl } from '../../sdk/contract/fields.js';

const pathPattern = z
  .string()
  .max(500)
  .regex(/^[/*][^\s#]*$/, 'Must start with / or *, and hold no white space or #');

export const webConfig = z.strictObject({
  url: httpUrl('A page or a sitemap. The crawl stays within its origin and folder.'),
  maxPages: z
    .int()
    .min(1)
    .max(1_000_000)
    .default(10_000)
    .describe('The most pages and files to sync. A crawl that finds more is incomplete.'),
  maxDepth: z
    .int()
    .min(0)
    .optional()
    .describe("How many links to follow from the start page, or from a sitemap's pages."),
  selector: z
    .string()
    .trim()
    .min(1)
    .max(1000)
    .optional()
    .describe(
      "A CSS selector for each page's content. By default the content is found automatically.",
    ),
  exclude: z
    .array(pathPattern)
    .max(200)
    .default([])
    .describe('Paths not to request, written as in robots.txt: `/calendar/` or `/*?print=`.'),
  auth: authSchema.default({ type: 'none' }).describe('How to authenticate.'),
  requestsPerSecond: z.number().min(0.001).optional().meta({
    description: "The most requests to send in a second. The site's Crawl-delay can lower it.",
    advanced: true,
  }),
});

export type WebConfig = z.infer<typeof webConfig>;
