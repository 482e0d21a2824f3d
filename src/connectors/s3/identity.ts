import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError, messageOf } from '../../base/errors.js';
import type { S3Config } from './config.js';

export interface AccessKey {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  expiration?: Date;
}

const RENEW_BEFORE_MS = 5 * 60_000;
const RENEW_AT_MOST_EVERY_MS = 10_000;

/** Who signs the requests: a key, the host, a role assumed by either, or nobody. */
export class Identity {
  private key?: Promise<AccessKey | undefined>;
  private renewAt = Infinity;
  private hasHostKey = false;

  constructor(
    private readonly config: S3Config,
    private readonly context: ConnectorContext,
  ) {}

  current(): Promise<AccessKey | undefined> {
    if (!this.key || Date.now() >= this.renewAt) {
      this.renewAt = Infinity;
      this.key = this.obtain();
    }
    return this.key;
  }

  private async obtain(): Promise<AccessKey | undefined> {
    try {
      const base = await this.baseKey();
      const key = this.config.roleArn ? await this.roleKey(base) : base;
      const expiry = key?.expiration?.getTime() ?? Infinity;
      this.renewAt = Math.max(expiry - RENEW_BEFORE_MS, Date.now() + RENEW_AT_MOST_EVERY_MS);
      return key;
    } catch (error) {
      this.renewAt = 0;
      throw error;
    }
  }

  private async baseKey(): Promise<AccessKey | undefined> {
    const { accessKeyId, secretAccessKey, sessionToken, anonymous } = this.config;
    if (accessKeyId && secretAccessKey) {
      // Pasted secrets often end in a line break.
      return this.concealed({
        accessKeyId,
        secretAccessKey: secretAccessKey.trim(),
        sessionToken: sessionToken?.trim(),
      });
    }
    return this.context.hostIdentity && !anonymous ? this.hostKey() : undefined;
  }

  private async hostKey(): Promise<AccessKey | undefined> {
    const { defaultProvider } = await import('@aws-sdk/credential-provider-node');
    try {
      const key = this.concealed(await defaultProvider()());
      this.hasHostKey = true;
      return key;
    } catch (cause) {
      const reason = `This host has no usable AWS identity (${messageOf(cause)}).`;
      if (this.hasHostKey) throw new ConnectorError('auth', `${reason} Sign in again.`, { cause });
      this.context.log('info', `${reason} Continuing without credentials.`);
      return undefined;
    }
  }

  private async roleKey(base: AccessKey | undefined): Promise<AccessKey> {
    if (!base) {
      const right = this.context.hasOwnRights
        ? "the tenant's hostIdentity"
        : 'HEADWATER_HOST_IDENTITY';
      throw new ConnectorError(
        'auth',
        `Assuming a role needs credentials. Set accessKeyId and secretAccessKey, or give this host an AWS identity and allow it with ${right}.`,
      );
    }
    const { assumeRole } = await import('./assume-role.js');
    return this.concealed(await assumeRole(base, this.config, this.context));
  }

  private concealed(key: AccessKey): AccessKey {
    this.context.conceal(key.secretAccessKey);
    if (key.sessionToken) this.context.conceal(key.sessionToken);
    return key;
  }
}
