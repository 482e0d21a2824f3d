import type { Dispatcher } from 'undici';
import { ConnectorError } from '../../base/errors.js';
import { Deadline } from './deadline.js';
import { toNetworkError, timedOut } from './errors.js';
import type { Exchange, HttpStream } from './http.js';
import { decompressed } from './response-body.js';
import { withLeastSpeed } from './least-speed.js';

export interface Transport {
  dispatcher: Dispatcher;
  signal: AbortSignal;
  timeoutMs: number;
  /** A download may take any time, as long as it keeps the least speed and is never silent for `timeoutMs`. */
  isDownload: boolean;
}

/** Names the header and not its value, which may be a secret. */
function checkHeaders(headers: Record<string, string>): void {
  for (const [name, value] of Object.entries(headers)) {
    if (/^[\w!#$%&'*+.^`|~-]+$/.test(name) && !/[^\t\x20-\x7e\x80-\xff]/.test(value)) continue;
    throw new ConnectorError(
      'config',
      `The header ${JSON.stringify(name)} has a line break or another character that HTTP forbids.`,
    );
  }
}

function toConnectorError(error: unknown, host: string): ConnectorError {
  const { code = 'unknown error' } = error as { code?: string };
  const isOurs = code === 'UND_ERR_INVALID_ARG' || code === 'UND_ERR_NOT_SUPPORTED';
  const fallback = isOurs
    ? new ConnectorError('config', `Cannot send to ${host}: ${(error as Error).message}.`)
    : new ConnectorError('remote', `The answer of ${host} is damaged (${code}).`, { cause: error });
  return toNetworkError(error, host) ?? fallback;
}

/** Sends one request, without redirects or retries. The body must be consumed or closed. */
export async function transmit(request: Exchange['request'], via: Transport): Promise<HttpStream> {
  const { method, url, headers, body } = request;
  checkHeaders(headers);
  const deadline = new Deadline(via.signal, via.timeoutMs, () => timedOut(url.host, via.timeoutMs));
  function fail(error: unknown): never {
    deadline.end();
    deadline.signal.throwIfAborted();
    throw toConnectorError(error, url.host);
  }

  const sending = via.dispatcher.request({
    origin: url.origin,
    path: url.pathname + url.search,
    method,
    headers,
    body,
    signal: deadline.signal,
    headersTimeout: 0,
    bodyTimeout: 0,
  });
  const answer = await deadline.race(sending).catch(fail);
  const answerHeaders = Object.fromEntries(
    Object.entries(answer.headers).map(([name, value]) => [name, [value].flat().join(', ')]),
  );
  answer.body.on('error', () => deadline.end());
  if (via.isDownload) deadline.pause();

  const chunks = decompressed(answer.body, answerHeaders['content-encoding'])[
    Symbol.asyncIterator
  ]();
  // Not a generator, whose `return` does nothing until it has started.
  const reader: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => reader,
    async next() {
      if (via.isDownload) deadline.restart();
      const step = await chunks.next().catch((error: unknown) => {
        answer.body.destroy();
        return fail(error);
      });
      if (step.done) deadline.end();
      else if (via.isDownload) deadline.pause();
      return step;
    },
    async return() {
      deadline.end();
      answer.body.destroy();
      await chunks.return?.();
      return { done: true, value: undefined };
    },
  };
  const received = via.isDownload ? withLeastSpeed(reader) : reader;
  return { status: answer.statusCode, url: url.href, headers: answerHeaders, body: received };
}
