import { hash } from 'node:crypto';
import type { ServerHostKeyAlgorithm } from 'ssh2';
import { hostAndPort } from '../../sdk/network/address.js';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { FINGERPRINT, PUBLIC_KEY, type SftpConfig } from './config.js';

const ALGORITHMS: ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
  'ssh-rsa',
];

const fingerprintOf = (key: Buffer) => `SHA256:${hash('sha256', key, 'base64').replace(/=+$/, '')}`;
const typeOf = (key: Buffer) => key.toString('latin1', 4, 4 + key.readUInt32BE(0));

/** Every key in the text counts, so the output of `ssh-keyscan` can be pasted whole. */
function fingerprintsIn(text: string): string[] {
  return text.split('\n').flatMap((line) => {
    const key = PUBLIC_KEY.exec(line)?.[1];
    return key ? fingerprintOf(Buffer.from(key, 'base64')) : (FINGERPRINT.exec(line)?.[0] ?? []);
  });
}

/** A server has a key of each type, and the pinned one need not be the one that it shows first. */
export function untriedAlgorithms(refused: Buffer[]): ServerHostKeyAlgorithm[] {
  const types = refused.map(typeOf);
  return ALGORITHMS.filter((name) => !types.includes(name.replace(/^rsa-sha2-.*/, 'ssh-rsa')));
}

export class HostKeyPin {
  private pinned: string[];

  constructor(
    private readonly config: SftpConfig,
    private readonly context: ConnectorContext,
  ) {
    this.pinned = fingerprintsIn(config.hostKey ?? '');
  }

  accepts(key: Buffer): boolean {
    return this.pinned.length === 0 || this.pinned.includes(fingerprintOf(key));
  }

  /** After the first login, so that a mistyped host is not pinned. */
  async remember(key: Buffer): Promise<void> {
    if (this.pinned.length > 0) return;
    const { host, port } = this.config;
    const hostKey = fingerprintOf(key);
    this.pinned = [hostKey];
    try {
      await this.context.updateConfig((stored) => {
        const isSameServer = stored.host === host && (stored.port ?? port) === port;
        return Promise.resolve(isSameServer && !stored.hostKey ? { ...stored, hostKey } : stored);
      });
    } catch (error) {
      // The config changed meanwhile, as when a test pins the key during the first run.
      if (error instanceof ConnectorError && error.code === 'config') return;
      throw error;
    }
    this.context.log('info', `Pinned the host key ${hostKey} of ${hostAndPort(host, port)}.`);
  }

  refusal(shown: Buffer): ConnectorError {
    const { host, port } = this.config;
    return new ConnectorError(
      'auth',
      `The host key of ${hostAndPort(host, port)} has changed: it is ${fingerprintOf(shown)}, not ` +
        `${this.pinned[0]}. No credential was sent. If the change is genuine, set "Host key" (hostKey) to the new one.`,
    );
  }
}
