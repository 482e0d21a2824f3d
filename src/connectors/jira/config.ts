import { z } from 'zod';
import { syncGroups } from '../../sdk/contract/fields.js';
import { atlassianFields } from '../../sdk/families/atlassian/config.js';
import { pageSize, reloadHours } from '../../sdk/parts/config.js';

const withoutLiterals = (jql: string) => jql.replace(/"(\\.|[^"\\])*"|'(\\.|[^'\\])*'/g, '');

export const jiraConfig = z.strictObject({
  ...atlassianFields,
  projects: z
    .array(z.string().trim().toUpperCase().regex(/^\w+$/, 'Must be a project key, such as DOC'))
    .default([])
    .describe('Project keys. The default is every project that the account can browse.'),
  jql: z
    .string()
    .trim()
    .refine(
      (jql) => !/\border\s+by\b/i.test(withoutLiterals(jql)),
      'Must not contain ORDER BY, as Headwater sets the order itself',
    )
    .optional()
    .describe('A condition that issues must meet, such as labels = public.'),
  customFields: z
    .array(z.string().regex(/^customfield_\d+$/, 'Must be an id, such as customfield_10020'))
    .default([])
    .describe('Ids of custom fields to show in each document.'),
  restrictedComments: z
    .boolean()
    .default(false)
    .describe('Include comments that are internal, or only for a role or group.'),
  permissions: z
    .boolean()
    .default(true)
    .describe('Turn project permissions and issue security into access lists.'),
  syncGroups: syncGroups('This needs the permission "Browse users and groups".'),
  reloadHours: reloadHours(24, 'issues that became visible without an edit'),
  pageSize: pageSize(100),
});

export type JiraConfig = z.infer<typeof jiraConfig>;
