import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { listAnswer, objectAnswer, s3Error, tag, xmlAnswer, type S3Answer } from './s3-answers.js';
import { expectedSignature, readAuthorization } from './s3-signature.js';
import { Bucket, type StoredObject } from './s3-store.js';
import { intercept } from './http-server.js';

export { s3Error };

type Operation = 'list' | 'get' | 'head' | 'put' | 'delete' | 'bucket' | 'buckets' | 'assumeRole';

export interface S3Request {
  operation: Operation;
  bucket: string;
  key: string;
  /** For `assumeRole`, the form. */
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
}

/** `reset` drops the connection before the answer, `cut` half way through its body. */
export type Fault = S3Answer | 'reset' | 'cut' | undefined | void;

const ACCESS_KEY_ID = 'test-access-key';
const SECRET_ACCESS_KEY = 'test-secret-key';
const NO_BODY = Buffer.alloc(0);

/** A path-style S3 in memory, with STS's AssumeRole. Its public fields can change at any time. */
export class S3Server {
  endpoint = '';
  /** The bucket that `put`, `remove` and `config` mean. */
  bucket = 'docs';
  region = 'us-east-1';
  latencyMs = 0;
  /** Lets unsigned requests in. */
  isPublic = false;
  /** A benchmark turns this off, to leave the processor to the client. */
  checksSignatures = true;
  /** Acts as the compatible stores that ignore `encoding-type`. */
  ignoresEncoding = false;
  /** How long assumed credentials last. */
  sessionSeconds = 3600;
  /** Sees each request first. It may wait, and may answer in the server's place. */
  intercept?: (request: S3Request) => Fault | Promise<Fault>;
  counts = noCounts();
  readonly buckets = new Map<string, Bucket>();
  readonly accessKeyId = ACCESS_KEY_ID;
  readonly secretAccessKey = SECRET_ACCESS_KEY;

  private readonly keys = new Map([
    [ACCESS_KEY_ID, { secret: SECRET_ACCESS_KEY, token: undefined }],
  ]);
  private readonly server = createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
    this.serve(request, response).catch((error) => response.destroy(error));
  });

  /** The config of an `s3` source for this server. */
  get config() {
    const { bucket, endpoint, accessKeyId, secretAccessKey } = this;
    return { bucket, endpoint, accessKeyId, secretAccessKey };
  }

  get objects() {
    return this.buckets.get(this.bucket).objects;
  }

  put(key: string, content: string | Buffer, extra?: Partial<StoredObject>) {
    return this.buckets.get(this.bucket).put(key, content, extra);
  }

  remove(key: string) {
    this.buckets.get(this.bucket).remove(key);
  }

  resetCounts() {
    this.counts = noCounts();
  }

  async listen(port = 0) {
    this.buckets.set(this.bucket, new Bucket());
    await once(this.server.listen(port, '127.0.0.1'), 'listening');
    this.endpoint = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    return this;
  }

  async close() {
    this.server.close().closeAllConnections();
    await once(this.server, 'close');
  }

  private async serve(incoming: IncomingMessage, response) {
    if (await intercept(incoming, response)) return;
    const body = ['PUT', 'POST'].includes(incoming.method) ? await buffer(incoming) : NO_BODY;
    const request = describeRequest(incoming, body);
    this.counts[request.operation]++;
    if (this.latencyMs > 0) await sleep(this.latencyMs);
    const fault = await this.intercept?.(request);
    if (fault === 'reset') return response.destroy();

    const injected = typeof fault === 'object' ? fault : undefined;
    const answer = injected ?? this.refuse(incoming, body) ?? this.answer(request, body);
    const bytes = Buffer.isBuffer(answer.body) ? answer.body : Buffer.from(answer.body ?? '');
    response.writeHead(answer.status ?? 200, { 'content-length': bytes.length, ...answer.headers });
    if (fault !== 'cut') return response.end(bytes);
    response.write(bytes.subarray(0, bytes.length >> 1), () => response.destroy());
  }

  private refuse(incoming: IncomingMessage, body: Buffer): S3Answer | undefined {
    const signed = readAuthorization(incoming.headers.authorization);
    if (!signed) return this.isPublic ? undefined : s3Error(403, 'AccessDenied');
    const key = this.keys.get(signed.accessKeyId);
    if (!key) return s3Error(403, 'InvalidAccessKeyId');
    if (key.token !== incoming.headers['x-amz-security-token']) return s3Error(400, 'InvalidToken');
    if (signed.region !== this.region && incoming.method !== 'POST') {
      return s3Error(301, 'PermanentRedirect', { 'x-amz-bucket-region': this.region });
    }
    if (
      this.checksSignatures &&
      signed.signature !== expectedSignature(incoming, body, key.secret)
    ) {
      return s3Error(403, 'SignatureDoesNotMatch');
    }
  }

  private answer(request: S3Request, body: Buffer): S3Answer {
    const { operation, key } = request;
    if (operation === 'assumeRole') return this.assumeRole();
    if (operation === 'buckets') {
      const buckets = [...this.buckets.keys()].map(
        (name) => `<Bucket>${tag('Name', name)}</Bucket>`,
      );
      return xmlAnswer('ListAllMyBucketsResult', `<Buckets>${buckets.join('')}</Buckets>`);
    }
    if (operation === 'put' && !key) {
      if (!this.buckets.has(request.bucket)) this.buckets.set(request.bucket, new Bucket());
      return {};
    }

    const bucket = this.buckets.get(request.bucket);
    if (!bucket) return s3Error(404, 'NoSuchBucket');
    if (operation === 'bucket') return { headers: { 'x-amz-bucket-region': this.region } };
    if (operation === 'list') return listAnswer(bucket, request, this.ignoresEncoding);
    if (operation === 'put') return putObject(bucket, request, body);
    if (operation === 'get' || operation === 'head')
      return objectAnswer(bucket.objects.get(key), operation.toUpperCase());
    if (operation !== 'delete' || !key) return s3Error(501, 'NotImplemented');
    bucket.remove(key);
    return { status: 204 };
  }

  private assumeRole(): S3Answer {
    const [id, secret, token] = [randomUUID(), randomUUID(), randomUUID()];
    this.keys.set(id, { secret, token });
    const expiry = new Date(Date.now() + this.sessionSeconds * 1000).toISOString();
    const fields = {
      AccessKeyId: id,
      SecretAccessKey: secret,
      SessionToken: token,
      Expiration: expiry,
    };
    const credentials = Object.entries(fields).map(([name, value]) => tag(name, value));
    const result = `<AssumeRoleResult><Credentials>${credentials.join('')}</Credentials></AssumeRoleResult>`;
    return xmlAnswer('AssumeRoleResponse', result);
  }
}

/** Starts a server on loopback with one empty bucket. `options` sets its public fields. */
export function startS3({ port = 0, ...options }: Partial<S3Server> & { port?: number } = {}) {
  return Object.assign(new S3Server(), options).listen(port);
}

function noCounts(): Record<Operation, number> {
  return { list: 0, get: 0, head: 0, put: 0, delete: 0, bucket: 0, buckets: 0, assumeRole: 0 };
}

function describeRequest({ method, url, headers }: IncomingMessage, body: Buffer): S3Request {
  // Not through URL, which would resolve the dots that a key may hold.
  const [path, search] = url.split('?');
  const [, bucket, ...segments] = decodeURIComponent(path).split('/');
  const key = segments.join('/');
  const query = new URLSearchParams(method === 'POST' ? body.toString() : search);
  return { operation: operationOf(method, bucket, key), bucket, key, query, headers };
}

function operationOf(method: string, bucket: string, key: string): Operation {
  if (!bucket) return method === 'POST' ? 'assumeRole' : 'buckets';
  if (!key && method === 'GET') return 'list';
  if (!key && method === 'HEAD') return 'bucket';
  return method.toLowerCase() as Operation;
}

function putObject(bucket: Bucket, { key, headers, query }: S3Request, body: Buffer): S3Answer {
  // Copies, parts and chunked signing would otherwise be stored as wrong content.
  const isChunked = String(headers['x-amz-content-sha256']).startsWith('STREAMING');
  if (isChunked || headers['x-amz-copy-source'] || query.has('uploadId')) {
    return s3Error(501, 'NotImplemented');
  }
  if (headers['if-none-match'] === '*' && bucket.objects.has(key)) {
    return s3Error(412, 'PreconditionFailed');
  }
  const type = headers['content-type'];
  const { etag } = bucket.put(key, body, type ? { headers: { 'content-type': type } } : {});
  return { headers: { etag: `"${etag}"` } };
}
