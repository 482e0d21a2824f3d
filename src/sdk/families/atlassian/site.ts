import { z } from 'zod';
import { trimSlashes } from '../../../base/trim-slashes.js';
import type { HttpResponse, Classification } from '../../network/http.js';
import type { ConnectorContext } from '../../contract/connector.js';
import { ConnectorError } from '../../../base/errors.js';
import { parseRefusal } from '../../network/responses.js';
import { credentialsFor } from '../../auth/credentials.js';
import { oneFile } from '../../network/downloads.js';
import { PagedApi } from '../../paging/paged-api.js';
import type { AtlassianConfig } from './config.js';

const refusal = z.object({
  message: z.string().optional(),
  errorMessages: z.array(z.string()).default([]),
});

export function signInError(service: string): ConnectorError {
  const advice = 'The token may have expired. On Cloud, the user name is the e-mail address.';
  return new ConnectorError('auth', `${service} did not accept the credentials. ${advice}`);
}

/** With a bad token a request can go on as an anonymous one, and get status 200 and no results. */
function isSignedOut({ headers }: Pick<HttpResponse, 'headers'>): boolean {
  const isRefused = /FAILED|DENIED/.test(headers['x-seraph-loginreason'] ?? '');
  return isRefused || headers['x-ausername'] === 'anonymous';
}

function classifyResponse(service: string, response: HttpResponse): Classification | undefined {
  if (response.status === 429 || response.status >= 500) return undefined;
  if (isSignedOut(response)) return { error: signInError(service) };
  const said = parseRefusal(response, refusal);
  if (response.status === 401 && /scope/i.test(said?.message ?? '')) {
    const message = `The ${service} token lacks a scope for ${new URL(response.url).pathname}.`;
    return { error: new ConnectorError('permission', message) };
  }
  return undefined;
}

/** Jira explains a refusal in a field of its own. */
export function explanationsIn(response: HttpResponse): string[] {
  return parseRefusal(response, refusal)?.errorMessages ?? [];
}

/** Text as a literal of JQL or CQL. */
export const quoted = (text: string) => `"${text.replace(/["\\]/g, '\\$&')}"`;

/** Confluence or Jira, on Cloud or Data Center. */
export abstract class AtlassianSite extends PagedApi {
  readonly isCloud: boolean;
  /** Where links in documents lead. */
  readonly url: string;

  /** `cloudPath` is where the product lives on a Cloud site. */
  constructor(
    config: AtlassianConfig,
    context: ConnectorContext,
    product: {
      service: string;
      cloudPath: string;
      classifyResponse?(answer: HttpResponse): Classification | undefined;
    },
  ) {
    const { service, cloudPath } = product;
    const { hostname, origin } = new URL(config.url);
    const isHosted = /\.(atlassian\.net|jira\.com)$/.test(hostname);
    const isCloud = config.deployment ? config.deployment === 'cloud' : isHosted;
    const url = isCloud ? origin + cloudPath : trimSlashes(config.url);
    super(context, {
      service,
      baseUrl: config.apiUrl ? trimSlashes(config.apiUrl).replace(/\/wiki$/, '') + cloudPath : url,
      headers: { accept: 'application/json' },
      credentials: credentialsFor(config.auth, context),
      classifyResponse: (response) =>
        classifyResponse(service, response) ?? product.classifyResponse?.(response),
    });
    this.isCloud = isCloud;
    this.url = url;
  }

  /** Throws `auth` for a bad credential. */
  abstract signIn(): Promise<unknown>;

  /** Cloud redirects to its media service, which gets no credentials. */
  async download(url: string): Promise<AsyncIterable<Uint8Array>> {
    const download = this.http.stream({ url, headers: { accept: '*/*' } });
    const answer = await oneFile(download, () => this.signIn());
    if (!isSignedOut(answer)) return answer.body;
    // This is the sign-in page, not the file.
    await answer.body[Symbol.asyncIterator]().return?.();
    throw signInError(this.service);
  }
}
