import type { ConnectorError, ContentError } from '../../base/errors.js';

export type Query = Record<string, string | number | boolean | string[] | undefined>;

export interface HttpRequest {
  method?: string;
  /** Absolute, or appended to the client's `baseUrl`. */
  url: string;
  query?: Query;
  headers?: Record<string, string>;
  json?: unknown;
  form?: Record<string, string>;
  body?: string | Uint8Array;
  /** Statuses beside 2xx that are answers, not errors; `any` leaves all judging to the caller. */
  accept?: number[] | 'any';
  /** Sends no credentials, even to the client's own origin. */
  anonymous?: boolean;
  /** With `false` a redirect is an answer like any other. */
  followRedirects?: boolean;
}

export interface HttpResponse {
  status: number;
  /** After redirects. */
  url: string;
  /** Names in lower case. */
  headers: Record<string, string | undefined>;
  /** Decompressed, and within the client's `maxBytes`. */
  bytes: Buffer;
  text(): string;
  /** Integers beyond 2^53 come as strings. A body that is not JSON throws `remote`. */
  json(): unknown;
}

export type HttpStream = Pick<HttpResponse, 'status' | 'url' | 'headers'> & {
  body: AsyncIterable<Uint8Array>;
};

/** A request as it is about to be sent. */
export interface OutgoingRequest {
  method: string;
  url: URL;
  headers: Record<string, string>;
}

export interface Credentials {
  apply(request: OutgoingRequest): void | Promise<void>;
  /** Called once after a 401. Resolves to whether another try may succeed. */
  renew?(response: HttpResponse, refused: OutgoingRequest): Promise<boolean>;
}

/** A service's own reading of a response. */
export type Classification = {
  error: ConnectorError | ContentError;
  retry?: boolean;
  waitMs?: number;
};

/** What went over the wire, credentials included. Without a response, none arrived. */
export interface Exchange {
  request: OutgoingRequest & { body?: string | Uint8Array };
  response?: HttpResponse;
}

export interface HttpOptions {
  /** Names the remote in errors: `GitHub`. */
  service?: string;
  baseUrl?: string;
  /** Like `credentials`, sent only to the origins of `baseUrl` and `trustedOrigins`. */
  headers?: Record<string, string>;
  credentials?: Credentials;
  trustedOrigins?: string[];
  requestsPerSecond?: number;
  /** For one try, body included. For a stream it bounds each silence instead. */
  timeoutMs?: number;
  maxBytes?: number;
  /** Those beyond the default 4 are for rate limits only: a dead remote should fail soon. */
  maxRetries?: number;
  /** Sees every buffered response first, 200s too. Without a verdict the status decides. */
  classifyResponse?(response: HttpResponse): Classification | undefined;
  /** Sees every try and every redirect, but not a download's successful stream. */
  observe?(exchange: Exchange): void;
}

export interface HttpClient {
  request(request: HttpRequest): Promise<HttpResponse>;
  /** Parses the answer with a zod schema; one that does not fit throws `remote`. */
  json<T>(request: HttpRequest, schema: { parse(value: unknown): T }): Promise<T>;
  /** For downloads: the caller bounds the body, and consumes or closes it. */
  stream(request: HttpRequest): Promise<HttpStream>;
}
