import type { HttpClient, HttpResponse, HttpStream, Query } from '../../network/http.js';
import { parseJson } from '../../network/responses.js';
import type { ConnectorContext } from '../../contract/connector.js';
import { credentialsFor } from '../../auth/credentials.js';
import { googleProvider, type GoogleAccount } from './account.js';
import { classifyGoogleResponse } from './errors.js';

type SdkRequest = {
  url: string;
  method: string;
  params?: Query;
  headers: Headers;
  responseType?: string;
};

/** What a method of an SDK made with `sdkOptions` returns. */
type SdkCall = Promise<{ data: unknown }>;

/** The network chooses these itself, and reports nothing to the SDK's maker. */
const SDK_HEADERS = ['accept-encoding', 'user-agent', 'x-goog-api-client'];

export interface GoogleService {
  name: string;
  scope: string;
  /** Other origins of Google's that need the token. */
  trustedOrigins?: string[];
}

/** The transport of Google's SDKs: the guarded network, with the account's credentials. */
export class GoogleClient {
  /** An SDK has its auth client send each request, so it opens no connection of its own. */
  readonly sdkOptions = { auth: { request: (request: SdkRequest) => this.send(request) } as never };
  readonly http: HttpClient;

  constructor(
    private readonly service: GoogleService,
    account: GoogleAccount,
    context: ConnectorContext,
  ) {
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

  /** The SDK's types promise a shape, which nothing but the schema checks. */
  async json<T>(call: SdkCall, schema: { parse(value: unknown): T }): Promise<T> {
    return parseJson((await call).data as HttpResponse, schema, this.service.name);
  }

  /** For a call with the `responseType` `stream`. */
  async stream(call: SdkCall): Promise<HttpStream> {
    return (await call).data as HttpStream;
  }

  private async send({ url, method, params, headers, responseType }: SdkRequest) {
    for (const name of SDK_HEADERS) headers.delete(name);
    const request = {
      method,
      url: new URL(url).pathname,
      query: params,
      headers: Object.fromEntries(headers),
    };
    const answer =
      responseType === 'stream' ? this.http.stream(request) : this.http.request(request);
    return { data: await answer };
  }
}
