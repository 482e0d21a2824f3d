import { z } from 'zod';
import type { Classification, HttpOptions, HttpRequest, HttpResponse } from '../network/http.js';
import { quotable } from '../network/http-error.js';
import type { Network } from '../network/network.js';
import { shownUrl } from '../network/request-url.js';
import { ConnectorError, ConsentError } from '../../base/errors.js';
import type { OAuth2Auth } from './auth-config.js';
import type { OAuthClient } from './oauth-client.js';
import { valueAt } from '../../base/field-path.js';
import type { OAuthProvider } from '../contract/oauth-provider.js';
import { hasCode } from '../network/responses.js';

export type Tokens = { accessToken: string; refreshToken?: string; expiresInSeconds?: number };
type Fields = Record<string, string>;

export interface TokenRequest<Result> extends Pick<HttpOptions, 'maxRetries' | 'timeoutMs'> {
  request: HttpRequest;
  /** What a message must not repeat. */
  secrets: string[];
  /** What to check after a refusal. */
  advice: string;
  /** Whether a person can replace a revoked grant by giving consent. */
  needsConsent?: boolean;
  /** Gives nothing where the body has no access token. */
  read(body: unknown): Result | undefined;
}

/** `invalid_grant` is the standard's word; the others are GitHub's and Slack's. */
const REVOKED = /^(invalid_grant|bad_refresh_token|invalid_refresh_token|token_revoked)$/;
const SECRET_FIELDS = ['client_secret', 'refresh_token', 'code', 'code_verifier', 'assertion'];

const refusal = z.object({ error: z.string(), error_description: z.string().catch('') });
const tokens = z.object({
  accessToken: z.string().min(1),
  refreshToken: z.string().min(1).optional().catch(undefined),
  expiresInSeconds: z.coerce.number().positive().optional().catch(undefined),
});

/** The connector's provider, with whatever the source's `auth` says in its place. */
export function providerFor(auth: OAuth2Auth, provider?: OAuthProvider): OAuthProvider {
  const tokenUrl = auth.tokenUrl ?? provider?.tokenUrl;
  if (!tokenUrl) {
    throw new ConnectorError(
      'config',
      'Set "Token URL" (auth.tokenUrl) to the provider\'s token endpoint.',
    );
  }
  return {
    ...provider,
    tokenUrl,
    scopes: auth.scopes ?? provider?.scopes ?? [],
    authorizationUrl: auth.authorizationUrl ?? provider?.authorizationUrl,
    clientAuth: auth.clientAuth ?? provider?.clientAuth,
  };
}

export function scopeField({ scopes, scopeSeparator = ' ' }: OAuthProvider): Fields {
  return scopes.length > 0 ? { scope: scopes.join(scopeSeparator) } : {};
}

/** Some providers answer with a form, whatever they are asked for. */
function parseBody(response: HttpResponse): unknown {
  try {
    return response.json();
  } catch {
    return Object.fromEntries(new URLSearchParams(response.text()));
  }
}

/** A refusal can come with any status, 200 included. */
function classifyResponse(
  response: HttpResponse,
  call: TokenRequest<unknown>,
): Classification | undefined {
  const { status, headers } = response;
  if (status === 429 || status >= 500 || headers['retry-after']) return undefined;
  const body = parseBody(response);
  if (status < 300 && call.read(body)) return undefined;
  const refused = refusal.safeParse(body).data;
  if (!refused && ![400, 401, 403].includes(status)) return undefined;

  const said = [
    refused?.error ?? `status ${status}`,
    refused?.error_description,
    valueAt(body, 'message'),
  ];
  const reason = quotable(
    said.filter((text) => text && typeof text === 'string').join(': '),
    call.secrets,
  );
  const endpoint = shownUrl(response.url);
  if (call.needsConsent && REVOKED.test(refused?.error ?? '')) {
    const message = `${endpoint} no longer accepts the refresh token (${reason}).`;
    return { error: new ConsentError(`${message} Give consent again, or enter a new one.`) };
  }
  const message = `${endpoint} refused a token (${reason}). ${call.advice}`;
  return { error: new ConnectorError('auth', message) };
}

/** Every OAuth token request goes through here, whoever composed it. */
export async function sendTokenRequest<Result>(
  network: Network,
  call: TokenRequest<Result>,
): Promise<Result> {
  const http = network.http({
    service: 'The token endpoint',
    timeoutMs: call.timeoutMs ?? 20_000,
    maxRetries: call.maxRetries,
    maxBytes: 1024 * 1024,
    classifyResponse: (response) => classifyResponse(response, call),
  });
  const result = call.read(parseBody(await http.request({ ...call.request, method: 'POST' })));
  if (result) return result;
  throw new ConnectorError(
    'auth',
    `${shownUrl(call.request.url)} answered without an access token. Check the token URL.`,
  );
}

const isClientRefusal = (error: unknown): boolean =>
  hasCode(error, 'auth') && !(error instanceof ConsentError);

const formEncoded = (text: string) => new URLSearchParams({ _: text }).toString().slice(2);

function clientProof(provider: OAuthProvider, client?: OAuthClient): Record<string, Fields> {
  if (!client) return {};
  const { clientId, clientSecret } = client;
  if (provider.clientAuth !== 'basic') {
    return {
      fields: { client_id: clientId, ...(clientSecret && { client_secret: clientSecret }) },
    };
  }
  const login = Buffer.from(`${clientId}:${clientSecret ?? ''}`).toString('base64');
  return { headers: { authorization: `Basic ${login}` } };
}

/** Sends one grant to the provider's token endpoint. A service account has no `client`. */
export async function requestTokens(
  network: Network,
  provider: OAuthProvider,
  grant: Fields,
  client?: OAuthClient,
): Promise<Tokens> {
  try {
    return await sendGrant(network, provider, grant, client);
  } catch (error) {
    if (!client || provider.clientAuth !== 'basic' || !isClientRefusal(error)) throw error;
    // RFC 6749 has id and secret form-encoded inside Basic. Some providers decode them, many do not.
    const clientId = formEncoded(client.clientId);
    const clientSecret = client.clientSecret && formEncoded(client.clientSecret);
    if (clientId === client.clientId && clientSecret === client.clientSecret) throw error;
    const encoded = { ...client, clientId, clientSecret };
    return sendGrant(network, provider, grant, encoded).catch((second: unknown) => {
      throw isClientRefusal(second) ? error : second;
    });
  }
}

function sendGrant(
  network: Network,
  provider: OAuthProvider,
  grant: Fields,
  client?: OAuthClient,
): Promise<Tokens> {
  const proof = clientProof(provider, client);
  const fields = { ...provider.tokenParams, ...grant, ...proof.fields };
  const paths = provider.tokenPaths ?? {};
  return sendTokenRequest(network, {
    request: {
      url: provider.tokenUrl,
      headers: { accept: 'application/json', ...proof.headers },
      ...(provider.tokenEncoding === 'json' ? { json: fields } : { form: fields }),
    },
    secrets: [client?.clientSecret ?? '', ...SECRET_FIELDS.map((name) => fields[name] ?? '')],
    advice: fields.assertion
      ? 'Check the key, and that the account may act as the subject with these scopes.'
      : "Check the client's id, secret and scopes.",
    needsConsent: fields.grant_type === 'refresh_token',
    read: (body) =>
      tokens.safeParse({
        accessToken: valueAt(body, paths.accessToken ?? 'access_token'),
        refreshToken: valueAt(body, paths.refreshToken ?? 'refresh_token'),
        expiresInSeconds: valueAt(body, paths.expiresIn ?? 'expires_in'),
      }).data,
  });
}
