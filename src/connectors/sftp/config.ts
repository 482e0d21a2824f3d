import { z } from 'zod';
import { destination, secret } from '../../sdk/contract/fields.js';
import { filesPerPageField, skipFoldersField } from '../../sdk/parts/tree-walk.js';

/** As `ssh-keygen -l` prints it, and as a `.pub` or `known_hosts` line holds it. */
export const FINGERPRINT = /SHA256:[A-Za-z\d+/]{43}/;
export const PUBLIC_KEY = /(?:^|\s)(?:ssh|ecdsa)-\S+\s+(AAAA[A-Za-z\d+/]+=*)/;

const hostKey = z
  .string()
  .refine(
    (text) => FINGERPRINT.test(text) || PUBLIC_KEY.test(text),
    'Must be a fingerprint such as SHA256:..., or a public key such as ssh-ed25519 AAAA...',
  );

export const sftpConfig = z
  .strictObject({
    host: destination(z.string().trim().min(1), 'The name or address of the server.'),
    port: destination(z.int().min(1).max(65_535).default(22), "The server's SSH port."),
    username: z.string().min(1).describe('The user to log in as.'),
    password: secret("The user's password.").optional(),
    privateKey: secret('The text of a private key, in OpenSSH or traditional PEM format.')
      .meta({ multiline: true })
      .optional(),
    passphrase: secret('The passphrase of the private key.').optional(),
    hostKey: destination(
      hostKey.optional(),
      "The server's key or its SHA256 fingerprint. If you leave it out, the key of the first connection is stored here.",
    ),
    path: z
      .string()
      .regex(/^[^\0]+$/, 'Must not be empty or hold a NUL')
      .default('.')
      .describe("The folder to sync: absolute, or relative to the user's home."),
    skipFolders: skipFoldersField,
    followExternalLinks: z
      .boolean()
      .default(false)
      .meta({ description: 'Follows symbolic links that lead out of path.', advanced: true }),
    pageSize: filesPerPageField,
  })
  .refine(({ password, privateKey }) => password !== undefined || privateKey !== undefined, {
    path: ['password'],
    error: 'Give a password or a privateKey',
  });

export type SftpConfig = z.infer<typeof sftpConfig>;
