import type { ConnectorContext } from '../contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import type { OAuth2Auth, ServiceAccountAuth } from './auth-config.js';
import { oauthTokens } from './oauth-grant.js';
import type { OAuthProvider } from '../contract/oauth-provider.js';
import { serviceAccountTokens } from './service-account.js';

const EXPIRY_MARGIN_MS = 60_000;

/** The access token of one connection, for protocols and SDKs that want it bare. */
export class AccessTokens {
  private current?: { token: string; usableUntil: number };
  private pending?: Promise<string>;

  constructor(
    private readonly auth: OAuth2Auth | ServiceAccountAuth,
    private readonly context: ConnectorContext,
    private readonly provider?: OAuthProvider,
  ) {}

  /** A token that is not about to expire. Callers at the same time share one request. */
  async get(): Promise<string> {
    if (this.current && Date.now() < this.current.usableUntil) return this.current.token;
    this.pending ??= this.obtain().then(
      (token) => {
        this.pending = undefined;
        return token;
      },
      (error: unknown) => {
        // A refusal stands for the whole run, so that each waiting request does not ask again.
        const isRefusal = error instanceof ConnectorError && error.code === 'auth';
        if (!isRefusal) this.pending = undefined;
        throw error;
      },
    );
    return this.pending;
  }

  /** Forgets a token that the remote refused, unless it has been replaced already. */
  discard(token: string): void {
    if (this.current?.token === token) this.current = undefined;
  }

  private async obtain(): Promise<string> {
    const { auth, context, provider } = this;
    const askedAt = Date.now();
    const { accessToken, expiresInSeconds = Infinity } =
      auth.type === 'oauth2'
        ? await oauthTokens(auth, context, provider)
        : await serviceAccountTokens(auth, context, provider);
    context.conceal(accessToken);

    const lifetimeMs = expiresInSeconds * 1000;
    const usableUntil = askedAt + lifetimeMs - Math.min(EXPIRY_MARGIN_MS, lifetimeMs / 2);
    this.current = { token: accessToken, usableUntil };
    return accessToken;
  }
}
