import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import { ConnectorError, type ConnectorErrorCode } from '../../base/errors.js';
import type { HttpResponse } from './http.js';
import { shownUrl } from './request-url.js';

export class HttpError extends ConnectorError {
  constructor(
    code: ConnectorErrorCode,
    message: string,
    readonly status: number,
    options?: ErrorOptions,
  ) {
    super(code, message, options);
  }
}

/** A 403 that came as a web page. From a JSON API that is a firewall's word, not the service's. */
export class ForbiddenPageError extends HttpError {}

const MEANINGS: Record<number, [ConnectorErrorCode, string]> = {
  401: ['auth', 'Check the credentials.'],
  403: ['permission', 'Check what the account may read.'],
  404: ['not_found', 'Check the URL or id, and that the account can see it.'],
  407: ['remote', "Put the proxy's user and password in the proxy URL."],
  429: ['rate_limited', 'Sync less often, or lower the request rate.'],
};

const said = z.string().optional().catch(undefined);
const errorBody = z.object({
  message: said,
  error_description: said,
  detail: said,
  error: z
    .union([z.string(), z.object({ message: said })])
    .optional()
    .catch(undefined),
});

function explanationIn(response: HttpResponse): string | undefined {
  if (response.bytes.length > 64 * 1024) return undefined;
  try {
    const { message, error_description, detail, error } = errorBody.parse(response.json());
    const nested = typeof error === 'string' ? error : error?.message;
    return message ?? error_description ?? detail ?? nested;
  } catch {
    return response.headers['content-type']?.startsWith('text/plain') ? response.text() : undefined;
  }
}

/** Remotes like to quote the request that they refuse. */
export function quotable(text: string, secrets: string[]): string {
  const longestFirst = secrets.filter((secret) => secret.length >= 4);
  longestFirst.sort((a, b) => b.length - a.length);
  return longestFirst
    .reduce((rest, secret) => rest.replaceAll(secret, '********'), text)
    .replace(/\?[^\s=?]*=\S*/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, 200)
    .replace(/\.$/, '');
}

export interface Circumstances {
  service?: string;
  /** What was sent that the message must not repeat. */
  secrets?: string[];
  /** From `Retry-After`, which makes a 400 or 403 a rate limit. */
  waitMs?: number;
  /** The request left the origin that its credentials are for. */
  credentialsWithheld?: boolean;
}

/** The typed error for a status that is no answer. */
export function httpError(response: HttpResponse, circumstances: Circumstances = {}): HttpError {
  const { service = 'The server', secrets = [], waitMs, credentialsWithheld } = circumstances;
  const { status } = response;
  const isThrottled = waitMs !== undefined && (status === 400 || status === 403);
  const [code, advice] = MEANINGS[isThrottled ? 429 : status] ?? ['remote', ''];

  const explanation = quotable(explanationIn(response) ?? '', secrets);
  const answer = `${status} ${STATUS_CODES[status] ?? ''}`.trim();
  const lacksCredentials = credentialsWithheld && (code === 'auth' || code === 'permission');
  const sentences = [
    `${service} answered ${answer} for ${shownUrl(response.url)}${explanation && `: ${explanation}`}.`,
    waitMs ? `It asks for a wait of ${Math.ceil(waitMs / 1000)} s.` : '',
    lacksCredentials
      ? 'Credentials do not follow a redirect or link to another origin: configure that URL instead.'
      : advice,
  ];
  const isPage = code === 'permission' && response.headers['content-type']?.includes('html');
  const ErrorClass = isPage ? ForbiddenPageError : HttpError;
  return new ErrorClass(code, sentences.filter(Boolean).join(' '), status);
}

/** For a request for JSON: such a refusal says nothing about what the account may read. */
export function distrustPage(error: unknown): never {
  if (!(error instanceof ForbiddenPageError)) throw error;
  const message = `${error.message} The answer is a web page, so a proxy or firewall may have sent it.`;
  throw new HttpError('remote', message, error.status, { cause: error });
}
