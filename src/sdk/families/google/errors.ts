import { z } from 'zod';
import type { HttpResponse, Classification } from '../../network/http.js';
import { ConnectorError, ContentError } from '../../../base/errors.js';
import { parseRefusal } from '../../network/responses.js';
import { looksLikeHtml } from '../../network/response-body.js';

const reasons = z
  .array(z.object({ reason: z.string().optional(), location: z.string().optional() }))
  .default([]);

const refusal = z.object({
  error: z.object({ message: z.string().default(''), errors: reasons, details: reasons }),
});

/** Google says 403 for throttling, for a missing scope and for one locked file alike. */
export function classifyGoogleResponse(
  response: HttpResponse,
  service: string,
  scope: string,
): Classification | undefined {
  const said = parseRefusal(response, refusal)?.error;
  if (!said) {
    // Google's front end turns busy clients away with an HTML page, which says nothing of the file.
    if (response.status !== 403 || !looksLikeHtml(response.text())) return undefined;
    const message = `${service} turns requests away as automated. Sync less often.`;
    return { error: new ConnectorError('rate_limited', message), retry: true };
  }
  const causes = [...said.errors, ...said.details];
  const because = (...names: string[]) => causes.some(({ reason }) => names.includes(reason ?? ''));

  if (because('rateLimitExceeded', 'userRateLimitExceeded')) {
    const message = `${service} keeps throttling requests. Sync less often, or raise the project's quota.`;
    return { error: new ConnectorError('rate_limited', message), retry: true };
  }
  if (because('dailyLimitExceeded', 'downloadQuotaExceeded')) {
    const message = `A daily quota of ${service} is used up. A later run will continue.`;
    return { error: new ConnectorError('rate_limited', message) };
  }
  if (because('insufficientPermissions', 'ACCESS_TOKEN_SCOPE_INSUFFICIENT')) {
    const message = `The token lacks the scope ${scope}. Give consent again, or add the scope to the delegation.`;
    return { error: new ConnectorError('auth', message) };
  }
  if (because('accessNotConfigured', 'SERVICE_DISABLED')) {
    const message = `The ${service} API is off in the credential's Google Cloud project. Enable it there.`;
    return { error: new ConnectorError('config', message) };
  }
  // Gmail says this now and then of a good request.
  if (because('failedPrecondition')) {
    const message = `${service} keeps refusing the request: ${said.message.slice(0, 200)}`;
    return { error: new ConnectorError('remote', message), retry: true };
  }
  if (because('exportSizeLimitExceeded')) {
    return { error: new ContentError('too_large', 'The file is too large for Google to export.') };
  }
  const blamesPageToken = causes.some(({ location }) => location === 'pageToken');
  if (blamesPageToken || /\bpage ?token\b/i.test(said.message)) {
    return { error: new ConnectorError('cursor_expired', `A page token of ${service} expired.`) };
  }
  return undefined;
}
