import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { SpeedCheck } from '../../sdk/network/least-speed.js';

type Headers = Record<string, string | string[] | undefined>;

export interface S3Response {
  statusCode: number;
  headers: Headers;
  body: Buffer | Readable;
}

/** Up to this size a body is read whole, so that a cut connection is simply tried again. */
const WHOLE_BYTES = 256 * 1024;

/** Like undici's `request`, but makes no stream for a small body, which would cost more than the body. */
export function request(
  dispatcher: Dispatcher,
  options: Dispatcher.DispatchOptions,
): Promise<S3Response> {
  return new Promise((resolve, reject) => {
    dispatcher.dispatch(options, new ResponseHandler(resolve, reject));
  });
}

class ResponseHandler implements Dispatcher.DispatchHandler {
  private statusCode = 0;
  private headers: Headers = {};
  private readonly pieces: Buffer[] = [];
  private readonly speed = new SpeedCheck();
  private lastHeardAt = 0;
  private stream?: Readable;

  constructor(
    private readonly resolve: (response: S3Response) => void,
    private readonly reject: (error: Error) => void,
  ) {}

  /** undici tells this kind of handler from an older one by this method. */
  onRequestStart(): void {}

  onResponseStart(controller: Dispatcher.DispatchController, statusCode: number, headers: Headers) {
    if (statusCode < 200) return;
    this.statusCode = statusCode;
    this.headers = headers;
    this.lastHeardAt = performance.now();
    if (Number(headers['content-length']) <= WHOLE_BYTES && !headers['transfer-encoding']) return;
    this.stream = new Readable({
      highWaterMark: WHOLE_BYTES,
      read: () => controller.resume(),
      destroy(error, done) {
        if (!this.readableEnded) controller.abort(error ?? new Error('The body was closed.'));
        done(error);
      },
    });
    // An error before the first read must not crash the process. That read throws it.
    this.stream.on('error', () => {});
    this.resolve({ statusCode, headers, body: this.stream });
  }

  onResponseData(controller: Dispatcher.DispatchController, piece: Buffer): void {
    if (!this.stream) this.collect(controller, piece);
    else if (!this.stream.push(piece)) controller.pause();
  }

  onResponseEnd(): void {
    const { statusCode, headers, pieces, stream } = this;
    if (stream) stream.push(null);
    else this.resolve({ statusCode, headers, body: Buffer.concat(pieces) });
  }

  onResponseError(_controller: Dispatcher.DispatchController, error: Error): void {
    if (this.stream) this.stream.destroy(error);
    else this.reject(error);
  }

  /** The speed of a stream is checked by its reader. */
  private collect(controller: Dispatcher.DispatchController, piece: Buffer): void {
    const now = performance.now();
    const error = this.speed.add(piece.length, now - this.lastHeardAt);
    this.lastHeardAt = now;
    if (error) controller.abort(error);
    else this.pieces.push(piece);
  }
}

export const toReadable = (body: Buffer | Readable): Readable =>
  Buffer.isBuffer(body) ? Readable.from([body]) : body;
