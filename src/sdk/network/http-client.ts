import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { parseJson } from './responses.js';
import { dropQuerySecrets, firstHop, isRedirect, lowerCased, nextHop, type Hop } from './hop.js';
import type {
  Exchange,
  HttpClient,
  HttpOptions,
  HttpRequest,
  HttpResponse,
  HttpStream,
  Classification,
} from './http.js';
import { distrustPage, httpError } from './http-error.js';
import type { Pacer } from './pacer.js';
import { buffered } from './response-body.js';
import { DEFAULT_RETRIES, isPassing, requestedWaitMs, withRetries, type Outcome } from './retry.js';
import { addedToQuery, namedSecrets, secretSpellings } from './sent-secrets.js';
import { transmit } from './transport.js';
import { ConnectorError } from '../../base/errors.js';
import { shownUrl } from './request-url.js';

const DEFAULT_TIMEOUT_MS = 60_000;
const DEFAULT_MAX_BYTES = 64 * 1024 * 1024;

type Shared = { dispatcher: Dispatcher; pacer: Pacer; signal: AbortSignal; longestWaitMs?: number };
type Sent = { hop: Hop; request: Exchange['request']; secrets: string[] };
type Answer = HttpResponse | HttpStream;

const isSuccess = (status: number) => status >= 200 && status < 300;

/** Gateways under load send an empty 200 now and then, where JSON was promised. */
function classifyEmpty({ status, headers, bytes, url }: HttpResponse): Classification | undefined {
  if (status !== 200 || bytes.length > 0 || !headers['content-type']?.includes('json')) return;
  const message = `${shownUrl(url)} answered with an empty body instead of JSON.`;
  return { error: new ConnectorError('remote', message), retry: true };
}

export class GuardedHttpClient implements HttpClient {
  private readonly querySecrets = new Set<string>();

  constructor(
    private readonly options: HttpOptions,
    private readonly shared: Shared,
  ) {}

  async request(request: HttpRequest): Promise<HttpResponse> {
    return (await this.send(request, false)) as HttpResponse;
  }

  async json<T>(request: HttpRequest, schema: { parse(value: unknown): T }): Promise<T> {
    return parseJson(await this.request(request).catch(distrustPage), schema, this.options.service);
  }

  async stream(request: HttpRequest): Promise<HttpStream> {
    const answer = await this.send(request, true);
    if ('body' in answer) return answer;
    const { status, url, headers, bytes } = answer;
    return { status, url, headers, body: Readable.from([bytes]) };
  }

  private send(request: HttpRequest, isDownload: boolean): Promise<Answer> {
    const { pacer, signal, longestWaitMs } = this.shared;
    const { credentials, maxRetries = DEFAULT_RETRIES } = this.options;
    const start = firstHop(request, this.options);
    let mayRenew = !request.anonymous;

    const attempt = async (): Promise<Outcome<Answer>> => {
      const { answer, sent } = await this.follow(start, request, isDownload);
      if ('body' in answer) return { value: answer };
      const verdict = this.options.classifyResponse?.(answer);
      if (answer.status === 401 && sent.hop.trusted && mayRenew && !verdict?.retry) {
        mayRenew = false;
        if (await credentials?.renew?.(answer, sent.request)) return attempt();
      }
      if (verdict) return { ...verdict, waitMs: verdict.waitMs ?? requestedWaitMs(answer) };
      return this.byStatus(answer, request, sent) ?? { value: answer };
    };
    const wait = (ms: number, { error }: Classification) =>
      error.code === 'rate_limited' ? pacer.rest(start.url.origin, ms) : pacer.sleep(ms);
    return withRetries(attempt, { maxRetries, longestWaitMs, signal, wait });
  }

  private async follow(start: Hop, request: HttpRequest, isDownload: boolean) {
    for (let hop = start; ;) {
      await this.shared.pacer.turn(hop.url.origin, this.options.requestsPerSecond);
      const sent = await this.authorize(hop, request.anonymous, isDownload);
      const answer = await this.exchange(sent, isDownload);
      const isLast = 'body' in answer || request.followRedirects === false || !isRedirect(answer);
      if (isLast) return { answer, sent };
      hop = nextHop(hop, answer, this.options);
      dropQuerySecrets(hop.url, this.querySecrets);
    }
  }

  private async authorize(hop: Hop, anonymous = false, isDownload: boolean): Promise<Sent> {
    const isEntitled = hop.trusted && !anonymous;
    const headers = {
      'user-agent': 'Headwater',
      accept: '*/*',
      // Compression changes a download's length and, with some servers, its ETag.
      'accept-encoding': isDownload ? 'identity' : 'gzip, deflate, br',
      ...(isEntitled && lowerCased(this.options.headers)),
      ...hop.headers,
    };
    const request = { ...hop, url: new URL(hop.url), headers: lowerCased(headers) };
    if (isEntitled) await this.options.credentials?.apply(request);
    else dropQuerySecrets(request.url, this.querySecrets);
    request.headers = lowerCased(request.headers);

    const inQuery = addedToQuery(hop.url, request.url);
    inQuery.forEach((secret) => this.querySecrets.add(secret));
    const usual: string[] = Object.values(headers);
    const inHeaders = Object.values(request.headers).filter((value) => !usual.includes(value));
    return { hop, request, secrets: [...inQuery, ...inHeaders] };
  }

  private async exchange({ hop, request }: Sent, isDownload: boolean): Promise<Answer> {
    const { timeoutMs = DEFAULT_TIMEOUT_MS, maxBytes = DEFAULT_MAX_BYTES } = this.options;
    let response: HttpResponse;
    try {
      const received = await transmit(request, { ...this.shared, timeoutMs, isDownload });
      const stream = { ...received, url: hop.url.href };
      if (isDownload && isSuccess(stream.status)) return stream;
      response = await buffered(stream, maxBytes);
    } catch (error) {
      this.options.observe?.({ request });
      throw error;
    }
    this.options.observe?.({ request, response });
    return response;
  }

  private byStatus(
    response: HttpResponse,
    request: HttpRequest,
    sent: Sent,
  ): Classification | undefined {
    const { status } = response;
    const { accept = [] } = request;
    if (accept === 'any' || accept.includes(status)) return undefined;
    if (isSuccess(status)) return sent.hop.method === 'HEAD' ? undefined : classifyEmpty(response);
    const waitMs = requestedWaitMs(response);
    const error = httpError(response, {
      service: this.options.service,
      secrets: secretSpellings([...sent.secrets, ...namedSecrets(sent.request)]),
      waitMs,
      credentialsWithheld: this.options.credentials && !sent.hop.trusted,
    });
    return { error, retry: isPassing(error), waitMs };
  }
}
