import { z } from 'zod';
import type { HttpResponse, Classification } from '../../sdk/network/http.js';
import { ConnectorError, type ConnectorErrorCode } from '../../base/errors.js';
import { parseRefusal } from '../../sdk/network/responses.js';

const errorSchema = z.object({ code: z.string() });

/** DingTalk answers 400 or 403 to nearly everything, so only its own code tells the cause. */
const MEANINGS: [RegExp, ConnectorErrorCode, string][] = [
  [/QpsLimit/, 'rate_limited', 'Too many requests a second.'],
  [/ApiCountLimit/, 'rate_limited', "This month's API calls are used up. Sync less often."],
  [/^invalidClientIdOrSecret$/, 'auth', 'Check clientId and clientSecret.'],
  [/^InvalidAuthentication$/, 'auth', 'The access token has expired or was revoked.'],
  [/AccessTokenPermissionDenied/, 'permission', 'Grant the app Notable.Base.Read.All.'],
  [/IpNotInWhiteList/, 'permission', "Add this server's address to the app's allowed IPs."],
  [/notFound/i, 'not_found', 'Check the id, and that the person of operatorId can open it.'],
];

export function classifyResponse(response: HttpResponse): Classification | undefined {
  const said = parseRefusal(response, errorSchema)?.code ?? '';
  const [, code, advice] = MEANINGS.find(([pattern]) => pattern.test(said)) ?? [];
  if (!code) return undefined;
  const error = new ConnectorError(code, `DingTalk answered ${said}. ${advice}`);
  return said.includes('QpsLimit') ? { error, retry: true, waitMs: 1000 } : { error };
}
