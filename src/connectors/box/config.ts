import { z } from 'zod';
import { bearerAuth, oauth2Auth } from '../../sdk/auth/auth-config.js';
import { httpUrl, syncGroups } from '../../sdk/contract/fields.js';
import type { OAuthProvider } from '../../sdk/contract/oauth-provider.js';
import { pageSize } from '../../sdk/parts/config.js';

/** The folder that Box calls All Files. */
export const TOP = '0';

const boxId = z.string().trim().regex(/^\d+$/, 'Must be a Box id, which is a number');

export const boxConfig = z
  .strictObject({
    auth: z
      .discriminatedUnion('type', [oauth2Auth, bearerAuth])
      .describe("The app's client id and secret, or a developer token for a quick test."),
    enterpriseId: boxId
      .optional()
      .describe("With client credentials: act as the app's service account in this enterprise."),
    userId: boxId.optional().describe('With client credentials: act as this user instead.'),
    folders: z
      .array(boxId)
      .min(1)
      .default([TOP])
      .describe("Folder ids, as at the end of a folder's URL. 0 is all that the account sees."),
    permissions: z
      .boolean()
      .default(true)
      .describe(
        'Read who may see each file, which costs a request for each shared folder or file.',
      ),
    syncGroups: syncGroups('The account must administer groups, or be a member of each one.'),
    apiUrl: httpUrl('Where the API is.')
      .meta({ advanced: true })
      .default('https://api.box.com/2.0'),
    pageSize: pageSize(1000),
  })
  .refine(
    ({ auth, enterpriseId, userId }) =>
      auth.type !== 'oauth2' || auth.grant !== 'client_credentials' || (enterpriseId ?? userId),
    { path: ['enterpriseId'], error: 'Client credentials need an enterpriseId or a userId' },
  );

export type BoxConfig = z.infer<typeof boxConfig>;

/** Asks for no scopes, so Box grants those that are set for the app. */
export function boxProvider({ apiUrl, enterpriseId, userId }: BoxConfig): OAuthProvider {
  const provider = { tokenUrl: new URL('/oauth2/token', apiUrl).href, scopes: [] };
  const subject = userId ?? enterpriseId;
  if (subject === undefined) {
    return { ...provider, authorizationUrl: 'https://account.box.com/api/oauth2/authorize' };
  }
  const tokenParams = { box_subject_type: userId ? 'user' : 'enterprise', box_subject_id: subject };
  return { ...provider, tokenParams };
}
