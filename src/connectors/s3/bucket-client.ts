import type { S3Client } from '@aws-sdk/client-s3';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError, ContentError } from '../../base/errors.js';
import { resolveAddress, firstRegion, type Address } from './address.js';
import { HOST_LABEL, type S3Config } from './config.js';
import {
  brokenListing,
  errorField,
  toConnectorError,
  toTransportError,
  wrongRegion,
} from './errors.js';
import { Identity } from './identity.js';
import { request, toReadable, type S3Response } from './request.js';
import { createSdkClient } from './sdk-client.js';
import { encodeKey, signedHeaders, type Signer } from './signing.js';
import { withLeastSpeed } from '../../sdk/network/least-speed.js';

type Get = (path: string, headers: Record<string, string>) => Promise<S3Response>;

/** The key of an object, the bucket itself, or the store that holds it. */
type Target = { key: string } | 'bucket' | 'store';

const SILENCE_MS = 60_000;
const MAX_ERROR_BYTES = 64 * 1024;
const MAX_LISTING_BYTES = 16 * 1024 * 1024;
/** Stores allow five minutes or more, so a smaller difference is not why one refuses. */
const HARMLESS_SKEW_MS = 4 * 60_000;

/** A refusal that told the right region or time, so that the request can be signed anew. */
class CorrectedError extends ConnectorError {}

/** Requests on the guarded pool. The store's refusals correct their region and their clock. */
export class BucketClient {
  private address: Address;
  private clockOffsetMs = 0;
  private hasSucceeded = false;
  private readonly identity: Identity;

  constructor(
    private readonly config: S3Config,
    private readonly context: ConnectorContext,
  ) {
    this.address = resolveAddress(config, firstRegion(config), config.bucket);
    this.identity = new Identity(config, context);
  }

  get origin(): string {
    return this.address.origin;
  }

  /** Runs a command of the SDK. `prepare` sees the XML of the answer before the SDK does. */
  list<Result>(
    target: 'bucket' | 'store',
    send: (sdk: S3Client) => Promise<Result>,
    prepare = (xml: string) => xml,
  ): Promise<Result> {
    return this.run(target, (signer, get) => {
      const sdk = createSdkClient(signer, async (path, headers) =>
        prepare(await readText(await get(path, headers), MAX_LISTING_BYTES)),
      );
      return send(sdk).catch((error: Error) => {
        // The SDK attaches the response to what it throws while it parses.
        throw '$response' in error ? brokenListing(this.origin, 'is malformed', error) : error;
      });
    });
  }

  /** Bypasses the SDK's middleware, which costs several times the processor time of the request. */
  getObject<Result>(key: string, read: (response: S3Response) => Result): Promise<Result> {
    return this.run({ key }, async (signer, get) => {
      const path = signer.address.path + encodeKey(key);
      return read(await get(path, signedHeaders(signer, path)));
    });
  }

  explain(error: unknown): unknown {
    const { signal } = this.context;
    if (signal.aborted) return signal.reason;
    return error instanceof ContentError ? error : toTransportError(error, this.origin);
  }

  /** A transient error anywhere in `work` starts it again. */
  private async run<Result>(
    target: Target,
    work: (signer: Signer, get: Get) => Promise<Result>,
  ): Promise<Result> {
    const key = await this.identity.current();
    const attempt = async (correctionsLeft: number): Promise<Result> => {
      const address =
        target === 'store' ? resolveAddress(this.config, this.address.region) : this.address;
      const signer = { address, key, clockOffsetMs: this.clockOffsetMs };
      try {
        return await work(signer, (path, headers) => this.get(target, signer, path, headers));
      } catch (error) {
        if (error instanceof CorrectedError && correctionsLeft > 0)
          return attempt(correctionsLeft - 1);
        throw this.explain(error);
      }
    };
    // One for the region, and one for the clock.
    return this.context.network.retry(() => attempt(2));
  }

  private async get(
    target: Target,
    signer: Signer,
    path: string,
    headers: Record<string, string>,
  ): Promise<S3Response> {
    const { config, context } = this;
    const { origin, region: signedRegion } = signer.address;
    // No signal is passed: the network ends every connection when the run is aborted.
    const response = await request(context.network.dispatcher(), {
      method: 'GET',
      origin,
      path,
      headers,
      headersTimeout: SILENCE_MS,
      bodyTimeout: SILENCE_MS,
    });
    if (response.statusCode === 200) {
      this.hasSucceeded = true;
      return response;
    }

    const xml = await readText(response, MAX_ERROR_BYTES);
    const region = regionNamedBy(response, xml);
    if (region && region !== signedRegion) {
      const error = wrongRegion(config.bucket, region, signedRegion);
      if (config.region) throw error;
      this.address = resolveAddress(config, region, config.bucket);
      throw new CorrectedError(error.code, error.message);
    }

    const key = typeof target === 'object' ? target.key : undefined;
    const error = toConnectorError(
      { status: response.statusCode, code: errorField(xml, 'Code'), xml },
      { config, origin, key, isSigned: signer.key !== undefined, isProven: this.hasSucceeded },
    );
    // Stores name a wrong time in different ways, so every refusal of a key is checked for it.
    if (error.code === 'auth' || error.code === 'permission') {
      const storeTime = errorField(xml, 'ServerTime') ?? String(response.headers.date);
      const offsetMs = Date.parse(storeTime) - Date.now();
      if (Math.abs(offsetMs - signer.clockOffsetMs) > HARMLESS_SKEW_MS) {
        this.clockOffsetMs = offsetMs;
        throw new CorrectedError(error.code, error.message);
      }
    }
    throw error;
  }
}

/** AWS names the region on other refusals too, where it is not the cause. */
function regionNamedBy({ statusCode, headers }: S3Response, xml: string): string | undefined {
  if (![301, 307, 400].includes(statusCode)) return undefined;
  const region = headers['x-amz-bucket-region'] ?? errorField(xml, 'Region');
  return typeof region === 'string' && HOST_LABEL.test(region) ? region : undefined;
}

/** Stops once it has more than `maxBytes`, and closes the body either way. */
async function readText({ body }: S3Response, maxBytes: number): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of withLeastSpeed(toReadable(body))) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > maxBytes) break;
  }
  // Unlike Buffer's own decoding, this drops a byte order mark.
  return new TextDecoder().decode(Buffer.concat(chunks));
}
