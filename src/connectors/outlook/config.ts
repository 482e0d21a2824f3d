import { z } from 'zod';
import {
  actsAsApp,
  checkTenant,
  graphAuthFields,
  graphUrlFields,
} from '../../sdk/families/graph/account.js';
import { mailFields } from '../../sdk/families/mail/fields.js';
import { pageSize } from '../../sdk/parts/config.js';

export const EVERYONE = '*';

const owner = z
  .string()
  .trim()
  .regex(/^(\*|[^\s@/]+@[^\s@/]+)$/, 'Must be an e-mail address, or *');

export const outlookConfig = z
  .strictObject({
    ...graphAuthFields,
    users: z
      .array(owner)
      .default([])
      .describe(
        'The users whose mailboxes to sync, by address; * means everyone. The default is the signed-in user.',
      ),
    folders: z
      .array(z.string().trim().min(1))
      .default([])
      .describe(
        'Only these folders and their subfolders, by path. The default is all but junk, deleted and unsent mail.',
      ),
    ...mailFields,
    ...graphUrlFields,
    pageSize: pageSize(500, 100),
  })
  .superRefine(checkTenant)
  .refine((config) => !actsAsApp(config) || config.users.length > 0, {
    path: ['users'],
    error: 'An app has no mailbox of its own. Name the users, or * for everyone',
  });

export type OutlookConfig = z.infer<typeof outlookConfig>;

export function outlookScopes({ users }: OutlookConfig): string[] {
  if (users.length === 0) return ['Mail.Read', 'User.Read'];
  const listing = users.includes(EVERYONE) ? ['User.ReadBasic.All'] : [];
  return ['Mail.Read', 'Mail.Read.Shared', ...listing];
}
