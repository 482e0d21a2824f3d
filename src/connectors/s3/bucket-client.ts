import type { Dispatcher } from 'undici';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ContentError } from '../../base/errors.js';
import { addressOf, firstRegion, type Address } from './address.js';
import { HOST_LABEL, type S3Config } from './config.js';
import { toConnectorError, toTransportError, wrongRegion } from './errors.js';
import { Identity, type AccessKey } from './identity.js';
import { encode, encodeKey, signedHeaders } from './signing.js';
import { textIn } from './xml.js';

export interface S3Request {
  /** Absent for the bucket itself. */
  key?: string;
  query?: Record<string, string | undefined>;
  headers?: Record<string, string>;
  /** Addresses the store, not the bucket. */
  toStore?: boolean;
}

export type S3Response = Dispatcher.ResponseData;

const SILENCE_MS = 60_000;
const MAX_ERROR_BYTES = 64 * 1024;

/**
 * Signed GETs on the guarded pool. They bypass the SDK's middleware, which costs several times
 * the processor time of the request itself.
 */
export class BucketClient {
  private address: Address;
  private readonly identity: Identity;

  constructor(
    private readonly config: S3Config,
    private readonly context: ConnectorContext,
  ) {
    this.address = addressOf(config, firstRegion(config), config.bucket);
    this.identity = new Identity(config, context);
  }

  get origin(): string {
    return this.address.origin;
  }

  /** A transient error, in the request or within `read`, starts both again. */
  async get<Result>(
    request: S3Request,
    read: (response: S3Response) => Promise<Result>,
  ): Promise<Result> {
    const key = await this.identity.current();
    return this.context.network.retry(async () => {
      try {
        return await read(await this.send(request, key));
      } catch (error) {
        throw this.explain(error);
      }
    });
  }

  explain(error: unknown): unknown {
    const { signal } = this.context;
    if (signal.aborted) return signal.reason;
    return error instanceof ContentError ? error : toTransportError(error, this.origin);
  }

  private async send(
    request: S3Request,
    key: AccessKey | undefined,
    mayMove = true,
  ): Promise<S3Response> {
    const { config, context } = this;
    const address = request.toStore ? addressOf(config, this.address.region) : this.address;
    const path = address.path + encodeKey(request.key ?? '') + queryOf(request);
    // No signal is passed: the network ends every connection when the run is aborted.
    const response = await context.network.dispatcher().request({
      method: 'GET',
      origin: address.origin,
      path,
      headers: key ? signedHeaders(address, path, request.headers, key) : request.headers,
      headersTimeout: SILENCE_MS,
      bodyTimeout: SILENCE_MS,
    });
    if (response.statusCode === 200) return response;

    const xml = (await readUpTo(response, MAX_ERROR_BYTES)).toString();
    const region = regionNamedBy(response, xml);
    if (region && region !== address.region) {
      if (config.region || !mayMove) throw wrongRegion(config.bucket, region, address.region);
      this.address = addressOf(config, region, config.bucket);
      return this.send(request, key, false);
    }
    throw toConnectorError(
      { status: response.statusCode, code: textIn(xml, 'Code'), xml },
      { config, origin: address.origin, key: request.key, isSigned: key !== undefined },
    );
  }
}

function queryOf({ query }: S3Request): string {
  if (!query) return '';
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value ? `${name}=${encode(value)}` : [],
  );
  return `?${pairs.join('&')}`;
}

/** AWS names the region on other refusals too, where it is not the cause. */
function regionNamedBy({ statusCode, headers }: S3Response, xml: string): string | undefined {
  if (![301, 307, 400].includes(statusCode)) return undefined;
  const region = headers['x-amz-bucket-region'] ?? textIn(xml, 'Region');
  return typeof region === 'string' && HOST_LABEL.test(region) ? region : undefined;
}

/** Stops once it has more than `maxBytes`, and closes the body either way. */
export async function readUpTo({ body }: S3Response, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > maxBytes) break;
  }
  return Buffer.concat(chunks);
}
