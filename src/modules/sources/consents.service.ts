import { hash, randomBytes, randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ConnectorError, toErrorInfo } from '../../base/errors.js';
import { storable } from '../../base/storable.js';
import { Database, type Session } from '../../infra/database/database.js';
import type { Consent } from '../../infra/database/entities/consent.entity.js';
import { Notifications, notify } from '../../infra/database/notifications.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { ApiError, invalid, notFound } from '../../infra/http/api-error.js';
import { BaseUrl } from '../../infra/http/base-url.js';
import { setAt } from '../../infra/secrets/config-marks.js';
import { Redactor } from '../../infra/secrets/redactor.js';
import { Vault } from '../../infra/secrets/vault.js';
import { oauth2Auth } from '../../sdk/auth/auth-config.js';
import { toOAuthClient } from '../../sdk/auth/oauth-client.js';
import { consentUrl, exchangeCode } from '../../sdk/auth/oauth-consent.js';
import type { JsonObject } from '../../sdk/contract/connector.js';
import { Connections } from '../connections/connections.js';
import { ConnectorCatalog } from '../connections/connector-catalog.js';
import { CALLBACK_PATH } from '../connections/oauth-apps.service.js';
import { OAuthClients, type UsableApp } from '../connections/oauth-clients.js';
import { SourceFinder } from '../connections/source-finder.js';
import type { Target } from '../connections/target.js';
import { RunLifecycle } from '../runs/run-lifecycle.js';
import { changedSinceConsent, CONSENT_PREFIX, REFRESH_TOKEN } from './config-validator.js';
import type { Callback, ConsentView, StartedConsent } from './consent.schemas.js';
import { ConsentsRepository } from './consents.repository.js';
import { SourcesService } from './sources.service.js';

const LIFETIME_MS = 3_600_000;
const EXCHANGE_MS = 30_000;

const consentTopic = (id: string) => `consent/${id}`;
const hasExpired = ({ expiresAt }: Consent) => expiresAt < new Date();

function oauthSettings({ connector, config }: Target, app?: UsableApp) {
  const auth = oauth2Auth.safeParse(config.auth).data;
  if (!auth)
    throw invalid([{ path: 'config.auth.type', message: 'Must be "oauth2" to give consent' }]);
  return [connector.oauth?.(config), toOAuthClient(auth, app?.client)] as const;
}

/** Otherwise a link to this server could lead a person anywhere. */
function checkReturnUrl(returnUrl: string, app?: UsableApp): void {
  const { origin, username, password } = new URL(returnUrl);
  const refuse = (message: string) => invalid([{ path: 'returnUrl', message }]);
  if (!app)
    throw refuse(
      "A return URL needs an OAuth app (auth.app) that lists the URL's origin in its returnOrigins",
    );
  if (username || password) throw refuse('Must not hold a user name or password');
  if (!app.returnOrigins.includes(origin)) {
    throw refuse(`${origin} is not among the returnOrigins of the OAuth app`);
  }
}

/** OAuth's authorization code flow, with PKCE and a single-use state. */
@Injectable()
export class ConsentsService {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly notifications: Notifications,
    private readonly baseUrl: BaseUrl,
    private readonly clients: OAuthClients,
    private readonly catalog: ConnectorCatalog,
    private readonly connections: Connections,
    private readonly sourcesService: SourcesService,
    private readonly finder: SourceFinder,
    private readonly lifecycle: RunLifecycle,
    private readonly sources: SourcesRepository,
    private readonly consents: ConsentsRepository,
  ) {}

  async start(
    sourceId: string | null,
    target: Target,
    returnUrl?: string,
  ): Promise<StartedConsent> {
    const { tenantId, config } = target;
    const app = await this.clients.find(this.database, tenantId, config);
    if (returnUrl) checkReturnUrl(returnUrl, app);
    const redirectUri = this.baseUrl.of(CALLBACK_PATH);
    const id = randomUUID();
    const state = randomBytes(32).toString('base64url');
    const codeChallenge = hash('sha256', this.codeVerifier(id), 'base64url');
    const expiresAt = new Date(Date.now() + LIFETIME_MS);
    const url = consentUrl(...oauthSettings(target, app), { redirectUri, state, codeChallenge });
    await this.database.withSession((sql) =>
      this.consents.insert(sql, {
        id,
        tenantId,
        sourceId,
        redirectUri,
        returnUrl,
        expiresAt,
        type: target.connector.type,
        encryptedConfig: this.vault.encrypt(id, target.config),
        stateHash: hash('sha256', state),
        status: 'pending',
      }),
    );
    return { id, url, redirectUri, expiresAt: expiresAt.toISOString() };
  }

  get(tenantId: string, id: string, seconds: number, signal: AbortSignal): Promise<ConsentView> {
    const look = async () => {
      const consent = await this.database.withSession((sql) =>
        this.consents.find(sql, tenantId, id),
      );
      if (!consent || hasExpired(consent)) throw notFound('consent');
      const { status, error, sourceId } = consent;
      const waitsForSource = status === 'granted' && sourceId === null;
      return { id, status, error, refreshToken: waitsForSource ? CONSENT_PREFIX + id : null };
    };
    return this.notifications.waitFor(
      consentTopic(id),
      { seconds, signal },
      look,
      ({ status }) => status !== 'pending',
    );
  }

  async finish(callback: Callback): Promise<Consent> {
    const consent = await this.consents.takeByState(this.database, hash('sha256', callback.state));
    // An expired consent is still worth a way back to the app.
    if (!consent || (hasExpired(consent) && !consent.returnUrl)) {
      const detail = 'This link was already used, or has expired. Start the consent again.';
      throw new ApiError(400, 'invalid_state', detail);
    }
    const redactor = new Redactor();
    const error = await this.redeem(consent, callback, redactor).then(
      () => null,
      (cause: unknown) => storable(redactor.redactError(toErrorInfo(cause))),
    );
    const status = error ? 'failed' : 'granted';
    await this.database.withSession((sql) =>
      this.consents.update(sql, consent.id, { status, error }),
    );
    await notify(this.database, consentTopic(consent.id));
    return { ...consent, status, error };
  }

  clearExpired(sql: Session, limit: number): Promise<number> {
    return this.consents.deleteExpired(sql, limit);
  }

  private async redeem(consent: Consent, { code, ...refusal }: Callback, redactor: Redactor) {
    if (hasExpired(consent)) {
      throw new ConnectorError('auth', 'This link has expired. Start the consent again.');
    }
    if (!code) {
      const reason = refusal.error_description ?? refusal.error ?? 'it sent no code';
      throw new ConnectorError('auth', `The provider gave no consent: ${reason}`);
    }
    const { id, tenantId, sourceId, type, redirectUri } = consent;
    const connector = this.catalog.find(type);
    if (!connector) throw notFound('connector');
    const grants = sourceId
      ? (await this.finder.find(this.database, tenantId, sourceId)).grants
      : {};
    const target = {
      tenantId,
      connector,
      grants,
      config: this.vault.decrypt<JsonObject>(id, consent.encryptedConfig),
    };
    const app = await this.clients.find(this.database, tenantId, target.config);
    redactor.add(app?.client.clientSecret ?? '');
    const flow = { code, redirectUri, codeVerifier: this.codeVerifier(id) };
    const use = { signal: AbortSignal.timeout(EXCHANGE_MS), redactor };
    const { refreshToken } = await this.connections.withNetwork(target, use, (network) =>
      exchangeCode(...oauthSettings(target, app), flow, network),
    );

    if (sourceId) return this.giveToSource(tenantId, sourceId, target, refreshToken);
    setAt(target.config, REFRESH_TOKEN, refreshToken);
    const encryptedConfig = this.vault.encrypt(id, target.config);
    await this.database.withSession((sql) => this.consents.update(sql, id, { encryptedConfig }));
  }

  private giveToSource(tenantId: string, id: string, consented: Target, refreshToken: string) {
    return this.sourcesService.change(tenantId, id, async (sql, source) => {
      const { connector, config } = this.connections.toTarget(source);
      const moved = changedSinceConsent(connector, consented.config, config);
      if (moved)
        throw new ConnectorError(
          'config',
          `The source's ${moved} has changed. Give consent again.`,
        );
      setAt(config, REFRESH_TOKEN, refreshToken);
      const encryptedConfig = this.vault.encrypt(id, config);
      // The person may have chosen another account, for which the cursor means nothing.
      await this.lifecycle.interrupt(sql, id);
      await this.sources.update(sql, id, {
        encryptedConfig,
        awaitsConsent: false,
        errorStatus: null,
        encryptedState: null,
        gaps: null,
      });
      if (!source.paused) await this.sourcesService.startSchedule(sql, id);
    });
  }

  private codeVerifier(id: string): string {
    return this.vault.derive(`code verifier/${id}`).toString('base64url');
  }
}
