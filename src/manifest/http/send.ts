import { ConnectorError, type ConnectorErrorCode } from '../../base/errors.js';
import { httpError, HttpError, quotable } from '../../sdk/network/http-error.js';
import { buffered, toResponse } from '../../sdk/network/response-body.js';
import { isPassing, retryAfterMs } from '../../sdk/network/retry.js';
import { namedSecrets, secretSpellings } from '../../sdk/network/sent-secrets.js';
import type { Authenticator } from '../authenticators/authenticator.js';
import type { Session } from '../session.js';
import { BY_STATUS, type ErrorHandler, type Resolution } from './error-handlers.js';
import { Reply } from './reply.js';
import { prepare, type Prepared, type RequestParts } from './request-parts.js';

const MAX_BYTES = 256 * 1024 * 1024;
const TIMEOUT_MS = 5 * 60_000;
/** As in Airbyte, an error other than a rate limit is retried for this long at most. */
const PATIENCE_MS = 10 * 60_000;
const LONGEST_WAIT_MS = 2 * 60 * 60_000;

/** An error handler asks to start the slice's pages again. */
export class PaginationReset extends ConnectorError {}

export interface Call {
  method: string;
  url: URL;
  parts: RequestParts[];
  authenticator?: Authenticator;
  errorHandler?: ErrorHandler;
  /** Names the remote in errors. */
  service?: string;
  credentialsWithheld?: boolean;
  /** A successful body is left unread, in the reply's `download`. */
  isDownload?: boolean;
  /** It asks beyond the last page, so only a rate limit is worth another try. */
  isProbe?: boolean;
}

export async function wait(session: Session, ms: number): Promise<void> {
  if (ms <= 0) return;
  if (ms <= LONGEST_WAIT_MS) return session.host.network.sleep(ms);
  const minutes = Math.ceil(ms / 60_000);
  throw new ConnectorError(
    'rate_limited',
    `The next request is allowed only in ${minutes} minutes. Try again then.`,
  );
}

async function transmit(session: Session, request: Prepared, isDownload = false): Promise<Reply> {
  const http = session.host.network.http({
    maxRetries: 0,
    maxBytes: MAX_BYTES,
    timeoutMs: TIMEOUT_MS,
  });
  const outgoing = { ...request, url: request.url.href, accept: 'any' as const };
  if (!isDownload) return new Reply(await session.requests(() => http.request(outgoing)));
  const stream = await http.stream(outgoing);
  if (stream.status >= 300) return new Reply(await buffered(stream, MAX_BYTES));
  return Object.assign(new Reply(toResponse(stream, Buffer.alloc(0))), { download: stream.body });
}

function codeOf(error: HttpError, { action, blamesConfig }: Resolution): ConnectorErrorCode {
  if (action === 'RATE_LIMITED') return 'rate_limited';
  return blamesConfig && error.code === 'remote' ? 'config' : error.code;
}

function failureOf(
  session: Session,
  call: Call,
  request: Prepared,
  reply: Reply,
  resolution: Resolution,
): HttpError {
  const secrets = secretSpellings([...session.secrets, ...namedSecrets(request)]);
  const error = httpError(reply.response, { ...call, secrets });
  const said = quotable(resolution.message ?? '', secrets);
  const message = said ? `${error.message} The manifest says: ${said}.` : error.message;
  return new HttpError(codeOf(error, resolution), message, error.status);
}

function backoffMs({ backoffs }: ErrorHandler, attempt: number, reply?: Reply): number {
  for (const backoff of backoffs) {
    const seconds = backoff(attempt, reply) ?? 0;
    // Airbyte adds a second, and manifests are tuned to that.
    if (seconds > 0) return (seconds + 1) * 1000;
  }
  return Math.max(2 ** (attempt - 1) * 1000, (reply && retryAfterMs(reply.response.headers)) ?? 0);
}

/** Sends a request until its error handler accepts, ignores or gives up on the answer. */
export async function send(session: Session, call: Call): Promise<Reply> {
  const { authenticator, errorHandler = BY_STATUS } = call;
  const maxRetries = session.retries ? errorHandler.maxRetries() : 0;
  let [waited, mayRenew] = [0, true];

  async function retryAfter(
    attempt: number,
    error: ConnectorError,
    waitMs: () => number,
  ): Promise<void> {
    const isPatient = error.code === 'rate_limited' || (waited < PATIENCE_MS && !call.isProbe);
    if (attempt > maxRetries || !isPatient) throw error;
    const ms = waitMs();
    session.host.log('info', `${error.message} Trying again in ${Math.ceil(ms / 1000)} s.`);
    waited += ms;
    await wait(session, ms);
  }

  for (let attempt = 1; ; attempt += 1) {
    session.host.signal.throwIfAborted();
    const credentials = await authenticator?.parts(() =>
      prepare(call.method, call.url, ...call.parts),
    );
    const request = prepare(call.method, call.url, ...call.parts, credentials ?? {});
    await wait(session, session.budget?.book(request) ?? 0);

    let reply: Reply;
    try {
      reply = await transmit(session, request, call.isDownload);
    } catch (error) {
      if (!(error instanceof ConnectorError) || !isPassing(error)) throw error;
      await retryAfter(attempt, error, () => backoffMs(errorHandler, attempt));
      continue;
    }
    session.budget?.learn(request, reply);
    const hasFreshToken = authenticator?.learn?.(request, reply);
    if (reply.download) return reply;

    const resolution = errorHandler.resolve(reply);
    const { action } = resolution;
    if (action === 'SUCCESS' || action === 'IGNORE')
      return Object.assign(reply, { isIgnored: action === 'IGNORE' });
    const error = failureOf(session, call, request, reply, resolution);
    if (action === 'RESET_PAGINATION') throw new PaginationReset(error.code, error.message);
    if (action === 'FAIL') {
      // A token can end before its time, so a refused one is replaced once.
      if (error.status !== 401 || !mayRenew || !authenticator?.forget) throw error;
      mayRenew = false;
      authenticator.forget(request);
      continue;
    }
    if (action === 'REFRESH_TOKEN_THEN_RETRY') authenticator?.forget?.(request);
    await retryAfter(attempt, error, () =>
      hasFreshToken ? 0 : backoffMs(errorHandler, attempt, reply),
    );
  }
}
