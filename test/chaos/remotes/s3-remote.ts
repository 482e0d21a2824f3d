import { s3Error, startS3, type S3Server } from '../../support/s3-server.js';
import { Remote } from './remote.js';

const ANSWERS = {
  429: s3Error(429, 'SlowDown', { 'retry-after': '1' }),
  500: s3Error(500, 'InternalError'),
  reset: 'reset',
  cut: 'cut',
} as const;

/** A bucket, which the real `s3` connector lists in full at every run. */
export class S3Remote extends Remote {
  readonly type = 's3';
  config: object;
  private server: S3Server;

  async start() {
    this.server = await startS3({ checksSignatures: false });
    this.config = { ...this.server.config, pageSize: this.pageSize };
    this.server.intercept = async ({ operation, key, query }) => {
      const listing = query.has('continuation-token') ? 'continue' : 'list';
      const mishap = await this.meet({ type: operation === 'get' ? 'fetch' : listing, key });
      return mishap ? ANSWERS[mishap] : undefined;
    };
  }

  close() {
    return this.server.close();
  }

  protected publish(key: string, body?: string) {
    if (body) this.server.put(key, this.toFile(body));
    else this.server.remove(key);
  }
}
