import type { HttpClient, HttpRequest, HttpStream, Query } from '../../network/http.js';
import type { ConnectorContext } from '../../contract/connector.js';
import { credentialsFor } from '../../auth/credentials.js';
import { googleProvider, type GoogleAccount } from './account.js';
import { classifyGoogleResponse } from './errors.js';

type SdkRequest = { url: string; method: string; params?: Query };

/** What a method of an SDK made with `COMPOSE_ONLY` returns: its request, not yet sent. */
type Composed = Promise<{ data: unknown }>;

function compose({ url, method, params }: SdkRequest) {
  const request: HttpRequest = { method, url: new URL(url).pathname, query: params };
  return Promise.resolve({ data: request });
}

/**
 * Options for a googleapis client. The SDK hands each request to its auth client for sending, and
 * this one hands it back, so the SDK opens no connection and looks for no credentials.
 */
export const COMPOSE_ONLY = { auth: { request: compose } as never };

export interface GoogleService {
  name: string;
  scope: string;
  /** Other origins of Google's that need the token. */
  trustedOrigins?: string[];
}

/** Sends what googleapis composes through the guarded network. */
export class GoogleClient {
  private readonly http: HttpClient;

  constructor(service: GoogleService, account: GoogleAccount, context: ConnectorContext) {
    const { name, scope, trustedOrigins } = service;
    this.http = context.network.http({
      service: name,
      baseUrl: account.apiUrl,
      trustedOrigins,
      credentials: credentialsFor(account.auth, context, googleProvider(scope, account.tokenUrl)),
      classifyResponse: (response) => classifyGoogleResponse(response, name, scope),
      // Quotas are counted by the minute, so the back-off must outlast one.
      maxRetries: 9,
    });
  }

  async json<T>(
    call: Composed,
    schema: { parse(value: unknown): T },
    headers?: Record<string, string>,
  ): Promise<T> {
    return this.http.json({ ...((await call).data as HttpRequest), headers }, schema);
  }

  async stream(call: Composed | string, headers?: Record<string, string>): Promise<HttpStream> {
    const request = typeof call === 'string' ? { url: call } : ((await call).data as HttpRequest);
    return this.http.stream({ ...request, headers });
  }
}
