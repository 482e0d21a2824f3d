import { hash, randomBytes, randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ApiError, invalid, notFound } from '../../infra/http/api-error.js';
import type { JsonObject } from '../../sdk/contract/connector.js';
import { ConnectorError, toErrorInfo } from '../../base/errors.js';
import { oauth2Auth } from '../../sdk/auth/auth-config.js';
import { consentUrl, exchangeCode } from '../../sdk/auth/oauth-consent.js';
import { Database } from '../../infra/database/database.js';
import { Notifications, notify } from '../../infra/database/notifications.js';
import { interruptRun, queueRun } from '../runs/run-records.js';
import { setAt } from '../../infra/secrets/config-marks.js';
import { changedDestination } from '../../infra/secrets/config-secrets.js';
import { Redactor } from '../../infra/secrets/redactor.js';
import { Vault } from '../../infra/secrets/vault.js';
import { storable } from '../../base/storable.js';
import { CONSENT_PREFIX, REFRESH_TOKEN } from './config-validator.js';
import { Connections } from '../connections/connections.js';
import { ConnectorCatalog } from '../connections/connector-catalog.js';
import { Consent } from '../../infra/database/entities/consent.entity.js';
import type { Callback, ConsentView, StartedConsent } from './consent.schemas.js';
import { findSource } from '../connections/find-source.js';
import { SourcesService } from './sources.service.js';
import { writeConfig } from '../connections/stored-config.js';
import type { Target } from '../connections/target.js';

const LIFETIME_MS = 3_600_000;
const EXCHANGE_MS = 30_000;

const topicOf = (id: string) => `consent/${id}`;

function oauthOf({ connector, config }: Target) {
  const auth = oauth2Auth.safeParse(config.auth).data;
  if (!auth) throw invalid([{ path: 'config.auth.type', message: 'Consent needs "oauth2"' }]);
  return [connector.oauth?.(config), auth] as const;
}

/** OAuth's authorization code flow, with PKCE and a single-use state. */
@Injectable()
export class ConsentsService {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly notifications: Notifications,
    private readonly catalog: ConnectorCatalog,
    private readonly connections: Connections,
    private readonly sources: SourcesService,
  ) {}

  async start(
    tenantId: string,
    sourceId: string | null,
    target: Target,
    redirectUri: string,
  ): Promise<StartedConsent> {
    const id = randomUUID();
    const state = randomBytes(32).toString('base64url');
    const codeChallenge = hash('sha256', this.verifierOf(id), 'base64url');
    const expiresAt = new Date(Date.now() + LIFETIME_MS);
    const url = consentUrl(...oauthOf(target), { redirectUri, state, codeChallenge });
    await this.database.withEntities((entities) =>
      entities.insert(Consent, {
        id,
        tenantId,
        sourceId,
        redirectUri,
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
      const consent = await this.database.withEntities((entities) =>
        entities.findOneBy(Consent, { id, tenantId }),
      );
      if (!consent || consent.expiresAt < new Date()) throw notFound('consent');
      const { status, error, sourceId } = consent;
      const waitsForSource = status === 'granted' && sourceId === null;
      return { id, status, error, refreshToken: waitsForSource ? CONSENT_PREFIX + id : null };
    };
    return this.notifications.waitFor(
      topicOf(id),
      { seconds, signal },
      look,
      ({ status }) => status !== 'pending',
    );
  }

  async finish(callback: Callback): Promise<void> {
    const [consent] = await this.database.query<Consent>(
      'UPDATE consents SET state_hash = NULL WHERE state_hash = $1 AND expires_at > now() RETURNING *',
      [hash('sha256', callback.state)],
    );
    if (!consent) {
      throw new ApiError(
        400,
        'invalid_state',
        'This link is used or expired. Start the consent again.',
      );
    }
    const redactor = new Redactor();
    const error = await this.redeem(consent, callback, redactor).then(
      () => null,
      (cause: unknown) => storable(redactor.redactError(toErrorInfo(cause))),
    );
    await this.database.withEntities((entities) =>
      entities.update(Consent, consent.id, {
        status: error ? 'failed' : 'granted',
        error,
      }),
    );
    await notify(this.database, topicOf(consent.id));
    if (error) throw new ApiError(400, error.code, error.message);
  }

  private async redeem(consent: Consent, { code, ...refusal }: Callback, redactor: Redactor) {
    if (!code) {
      const reason = refusal.error_description ?? refusal.error ?? 'it sent no code';
      throw new ConnectorError('auth', `The provider gave no consent: ${reason}`);
    }
    const { id, tenantId, sourceId, type, redirectUri } = consent;
    const connector = this.catalog.find(type);
    if (!connector) throw notFound('connector');
    const grants = sourceId ? (await findSource(this.database, tenantId, sourceId)).grants : {};
    const target = {
      connector,
      grants,
      config: this.vault.decrypt<JsonObject>(id, consent.encryptedConfig),
    };
    const flow = { code, redirectUri, codeVerifier: this.verifierOf(id) };
    const use = { signal: AbortSignal.timeout(EXCHANGE_MS), redactor };
    const { refreshToken } = await this.connections.withNetwork(target, use, (network) =>
      exchangeCode(...oauthOf(target), flow, network),
    );

    if (sourceId) return this.giveToSource(tenantId, sourceId, target, refreshToken);
    setAt(target.config, REFRESH_TOKEN, refreshToken);
    await writeConfig(this.database, this.vault, { table: 'consents', id }, target.config);
  }

  private giveToSource(tenantId: string, id: string, consented: Target, refreshToken: string) {
    return this.sources.change(tenantId, id, async (sql, source) => {
      const { connector, config } = this.connections.targetOf(source);
      const moved = changedDestination(connector, consented.config, config);
      if (moved)
        throw new ConnectorError(
          'config',
          `The source's ${moved} has changed. Give consent again.`,
        );
      setAt(config, REFRESH_TOKEN, refreshToken);
      await writeConfig(sql, this.vault, { table: 'sources', id }, config);
      // The person may have chosen another account, for which the cursor means nothing.
      await interruptRun(sql, id);
      await sql.query('UPDATE sources SET trouble = NULL, encrypted_state = NULL WHERE id = $1', [
        id,
      ]);
      if (source.nextRunAt) await queueRun(sql, id, { kind: 'sync', trigger: 'schedule' });
    });
  }

  private verifierOf(id: string): string {
    return this.vault.derive(`code verifier/${id}`).toString('base64url');
  }
}
