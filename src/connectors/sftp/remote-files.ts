import type { FileEntryWithStats, Stats } from 'ssh2';
import { PermanentError, timedOut } from '../../sdk/network/errors.js';
import { ConnectorError } from '../../base/errors.js';
import { hasCode } from '../../sdk/network/responses.js';
import { toAttributes, type Attributes } from './attributes.js';
import type { Session } from './login.js';

type Done<T> = (error: (Error & { code?: unknown }) | null | undefined, value: T) => void;

const TIMEOUT_MS = 60_000;
const [END_OF_FILE, NO_SUCH_FILE, PERMISSION_DENIED] = [1, 2, 3];

function toConnectorError(error: Error & { code?: unknown }, path: string): ConnectorError {
  if (error.code === NO_SUCH_FILE) {
    return new ConnectorError('not_found', `There is no "${path}" on the server. Check the path.`);
  }
  if (error.code === PERMISSION_DENIED) {
    return new ConnectorError(
      'permission',
      `The user may not read "${path}". Check its permissions.`,
    );
  }
  const message = `The SFTP server failed on "${path}": ${error.message}.`;
  // Only an answer of the server has a status code.
  const isAnswer = typeof error.code === 'number';
  return isAnswer
    ? new PermanentError('remote', message)
    : new ConnectorError('unreachable', message);
}

/** SFTP's requests as promises, each with a time-out and a typed error. */
export class RemoteFiles {
  constructor(private readonly session: Session) {}

  realpath(path: string): Promise<string> {
    return this.call(path, (done) => this.session.sftp.realpath(path, done));
  }

  /** `lstat` tells of a link itself, `stat` of what it leads to. */
  async stat(path: string, request: 'stat' | 'lstat' = 'stat'): Promise<Attributes> {
    return toAttributes(
      await this.call<Stats>(path, (done) => this.session.sftp[request](path, done)),
    );
  }

  /** AWS Transfer Family can refuse this for a path that it lists and reads. */
  async statIfAllowed(path: string, request?: 'lstat'): Promise<Attributes> {
    try {
      return await this.stat(path, request);
    } catch (error) {
      if (hasCode(error, 'permission', 'remote')) return {};
      throw error;
    }
  }

  /** OpenSSH lists a folder that may be read but not searched as empty, hence the `stat`. */
  async checkListable(path: string): Promise<void> {
    try {
      await this.stat(`${path}/.`);
    } catch (error) {
      // A server that refuses the folder's own `stat` too has said nothing about its members.
      if (!hasCode(error, 'permission', 'remote')) throw error;
      if ((await this.statIfAllowed(path)).type) throw error;
    }
    this.close(await this.call<Buffer>(path, (done) => this.session.sftp.opendir(path, done)));
  }

  async list(path: string): Promise<FileEntryWithStats[]> {
    const { sftp } = this.session;
    const handle = await this.call<Buffer>(path, (done) => sftp.opendir(path, done));
    const entries: FileEntryWithStats[] = [];
    try {
      for (;;) {
        const batch = await this.call<FileEntryWithStats[] | undefined>(path, (done) =>
          sftp.readdir(handle, (error: Parameters<Done<never>>[0], list) =>
            error?.code === END_OF_FILE ? done(null, undefined) : done(error, list),
          ),
        );
        if (!batch) return entries;
        entries.push(...batch);
      }
    } finally {
      this.close(handle);
    }
  }

  open(path: string): Promise<Buffer> {
    return this.call(path, (done) => this.session.sftp.open(path, 'r', done));
  }

  /** Shorter than `length` only at the end of the file, though a server may answer in parts. */
  async read(path: string, handle: Buffer, position: number, length: number): Promise<Buffer> {
    const buffer = Buffer.allocUnsafe(length);
    let filled = 0;
    while (filled < length) {
      const count = await this.call<number>(path, (done) =>
        this.session.sftp.read(handle, buffer, filled, length - filled, position + filled, done),
      );
      if (count === 0) break;
      filled += count;
    }
    return buffer.subarray(0, filled);
  }

  /** Nothing was written, so nothing depends on the answer. */
  close(handle: Buffer): void {
    if (!this.session.line.isCut) this.session.sftp.close(handle, () => undefined);
  }

  private call<T>(path: string, send: (done: Done<T>) => void): Promise<T> {
    const request = () =>
      new Promise<T>((resolve, reject) => {
        send((error, value) => (error ? reject(toConnectorError(error, path)) : resolve(value)));
      });
    const late = () => timedOut('The SFTP server', TIMEOUT_MS);
    return this.session.line.within(TIMEOUT_MS, late, request);
  }
}
