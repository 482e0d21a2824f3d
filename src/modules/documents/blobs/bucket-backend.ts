import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  PutObjectCommand,
  S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { messageOf } from '../../../base/errors.js';
import type { AwsSettings } from '../../../infra/settings/aws-settings.js';
import { blobPath, type BlobData, type BlobBackend } from './blob-backend.js';

const CONNECT_TIMEOUT_MS = 5000;
const SILENCE_MS = 60_000;
const CHECK_TIMEOUT_MS = 15_000;
/** The SDK repeats a request only where it can read the body again, which a stream rules out. */
const STREAM_TRIES = 3;
const QUIET = { debug() {}, info() {}, warn() {}, error() {} };

// Otherwise the SDK tells every user of Node 20 about its own future releases.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

function causeOf(error: unknown): string {
  if (error instanceof S3ServiceException) {
    return `it answered ${error.$metadata.httpStatusCode} ${error.name}`;
  }
  return messageOf(error instanceof AggregateError ? error.errors[0] : error).replace(/\s+/g, ' ');
}

const isMissing = (error: unknown) =>
  error instanceof S3ServiceException && ['NoSuchKey', 'NotFound'].includes(error.name);

/** The operator's own bucket, so its requests do not pass the guard on sources' addresses. */
export class BucketBackend implements BlobBackend {
  private readonly client: S3Client;
  private readonly bucket: string;
  private readonly prefix: string;

  constructor(url: string, { region, endpoint, credentials }: AwsSettings) {
    const [bucket = '', ...folders] = url.replace(/^s3:\/\//i, '').split('/');
    this.bucket = bucket;
    this.prefix = [...folders.filter(Boolean), ''].join('/');
    this.client = new S3Client({
      region: region ?? 'us-east-1',
      endpoint,
      credentials,
      forcePathStyle: endpoint !== undefined,
      // Many compatible stores refuse the checksum trailers that the SDK sends by default.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      requestHandler: { connectionTimeout: CONNECT_TIMEOUT_MS, socketTimeout: SILENCE_MS },
      logger: QUIET,
    });
  }

  identify(): string {
    return `s3://${this.bucket}/${this.prefix}`;
  }

  /** Tries every right that is needed, on an object of its own. */
  async check(): Promise<void> {
    const object = { Bucket: this.bucket, Key: `${this.prefix}check-${randomUUID()}` };
    const options = { abortSignal: AbortSignal.timeout(CHECK_TIMEOUT_MS) };
    try {
      await this.client.send(new PutObjectCommand({ ...object, Body: 'check' }), options);
      const { Body } = await this.client.send(new GetObjectCommand(object), options);
      await buffer(Body as Readable);
      await this.client.send(new DeleteObjectCommand(object), options);
      // Without the right to list, S3 answers 403 for what is missing.
      await this.client.send(new HeadObjectCommand(object), options).catch((error: unknown) => {
        if (!isMissing(error)) throw error;
      });
    } catch (cause) {
      const reason = options.abortSignal.aborted ? 'it does not answer' : causeOf(cause);
      throw new Error(
        `Cannot keep originals in the bucket "${this.bucket}": ${reason}. Check HEADWATER_BLOB_URL, ` +
          'AWS_REGION, AWS_ENDPOINT_URL and that the key may list, read, write and delete there.',
        { cause },
      );
    }
  }

  async write(name: string, data: BlobData): Promise<void> {
    const object = this.objectOf(name);
    if (Buffer.isBuffer(data)) {
      await this.client.send(new PutObjectCommand({ ...object, Body: data })).catch(this.explain);
      return;
    }
    for (let tries = 1; ; tries += 1) {
      const Body = createReadStream(data.path);
      const unreadable = new Promise((_, reject) => Body.once('error', reject));
      try {
        const command = new PutObjectCommand({ ...object, Body, ContentLength: data.size });
        await Promise.race([this.client.send(command), unreadable]);
        return;
      } catch (error) {
        if (tries === STREAM_TRIES) this.explain(error);
      } finally {
        Body.destroy();
      }
    }
  }

  async has(name: string): Promise<boolean> {
    const command = new HeadObjectCommand(this.objectOf(name));
    return (await this.client.send(command).catch(this.unlessMissing)) !== undefined;
  }

  async open(name: string): Promise<Readable | undefined> {
    const command = new GetObjectCommand(this.objectOf(name));
    const answer = await this.client.send(command).catch(this.unlessMissing);
    return answer?.Body as Readable | undefined;
  }

  async remove(name: string): Promise<void> {
    await this.client.send(new DeleteObjectCommand(this.objectOf(name))).catch(this.unlessMissing);
  }

  close(): void {
    this.client.destroy();
  }

  private objectOf(name: string) {
    return { Bucket: this.bucket, Key: this.prefix + blobPath(name) };
  }

  private readonly explain = (cause: unknown): never => {
    throw new Error(`The bucket of HEADWATER_BLOB_URL failed: ${causeOf(cause)}.`, { cause });
  };

  private readonly unlessMissing = (error: unknown): undefined =>
    isMissing(error) ? undefined : this.explain(error);
}
