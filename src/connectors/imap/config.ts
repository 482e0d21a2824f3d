import { z } from 'zod';
import { bearerAuth, oauth2Auth, serviceAccountAuth } from '../../sdk/auth/auth-config.js';
import { destination, secret } from '../../sdk/contract/fields.js';
import { googleProvider } from '../../sdk/families/google/account.js';
import { microsoftProvider } from '../../sdk/families/graph/provider.js';
import { mailFields } from '../../sdk/families/mail/fields.js';
import type { OAuthProvider } from '../../sdk/contract/oauth-provider.js';

const host = z
  .string()
  .trim()
  .regex(
    /^([^\s/:@]+|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i,
    'Must be a host name, without scheme or port',
  );

export const imapConfig = z
  .strictObject({
    host: destination(host, 'The IMAP server, such as imap.example.com.'),
    port: destination(
      z.int().min(1).max(65535),
      "The server's port. The default is 993 with tls, and 143 otherwise.",
    ).optional(),
    security: destination(
      z.enum(['tls', 'starttls', 'none']),
      'How the connection is encrypted. With none, the password travels in the clear.',
    ).default('tls'),
    username: z.string().min(1).describe('The account, often its e-mail address.'),
    password: secret('The password, or an app password.').optional(),
    auth: z
      .discriminatedUnion('type', [oauth2Auth, serviceAccountAuth, bearerAuth])
      .optional()
      .describe('A token for XOAUTH2, in place of the password.'),
    mailboxes: z
      .array(z.string().min(1))
      .min(1)
      .default(['INBOX'])
      .describe(
        'The mailboxes to sync: paths, special-use names such as \\Sent, or * for all except trash, junk and drafts.',
      ),
    ...mailFields,
    caCertificate: z.string().min(1).optional().meta({
      description: "The PEM certificate to trust in place of the system's, for a private CA.",
      destination: true,
      multiline: true,
      advanced: true,
    }),
    pageSize: z
      .int()
      .min(1)
      // Servers refuse a command of more than 8 KB, which this many UIDs stay below.
      .max(500)
      .default(200)
      .meta({ description: 'How many messages to list in one request.', advanced: true }),
  })
  .refine(({ password, auth }) => (password === undefined) !== (auth === undefined), {
    path: ['password'],
    error: 'Give either password or auth',
  });

export type ImapConfig = z.infer<typeof imapConfig>;

export function providerOf({ host }: ImapConfig): OAuthProvider | undefined {
  if (/^imap\.(gmail|googlemail)\.com$/i.test(host)) {
    return googleProvider('https://mail.google.com/');
  }
  if (/(^|\.)(office365|office|outlook)\.com$/i.test(host)) {
    return microsoftProvider([
      'offline_access',
      'https://outlook.office.com/IMAP.AccessAsUser.All',
    ]);
  }
  return undefined;
}
