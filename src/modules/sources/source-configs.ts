import { Injectable } from '@nestjs/common';
import type { Session } from '../../infra/database/database.js';
import type { Grants, Source } from '../../infra/database/entities/source.entity.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import type { Sql } from '../../infra/database/sql.js';
import { setAt } from '../../infra/secrets/config-marks.js';
import { changedDestination, masked } from '../../infra/secrets/config-secrets.js';
import { Vault } from '../../infra/secrets/vault.js';
import { oauth2Auth } from '../../sdk/auth/auth-config.js';
import { chooseGrant, toOAuthClient } from '../../sdk/auth/oauth-client.js';
import type { JsonObject } from '../../sdk/contract/connector.js';
import type { StoredClient } from '../../sdk/contract/stored-client.js';
import { Connections } from '../connections/connections.js';
import { OAuthClients } from '../connections/oauth-clients.js';
import { ReplacedSecrets } from '../connections/replaced-secrets.js';
import type { Target } from '../connections/target.js';
import { ConfigValidator, REFRESH_TOKEN } from './config-validator.js';
import { differs, rebased } from './source-patch.js';

const readOAuth = (config: JsonObject) => oauth2Auth.safeParse(config.auth).data;

function lacksConsent({ connector, config }: Target, app?: StoredClient): boolean {
  const auth = readOAuth(config);
  if (!auth || auth.refreshToken) return false;
  return chooseGrant(toOAuthClient(auth, app), connector.oauth?.(config)) === 'refresh_token';
}

/** Stores a source's config. The caller's transaction has locked the source's row. */
@Injectable()
export class SourceConfigs {
  constructor(
    private readonly vault: Vault,
    private readonly validator: ConfigValidator,
    private readonly connections: Connections,
    private readonly clients: OAuthClients,
    private readonly replaced: ReplacedSecrets,
    private readonly sources: SourcesRepository,
  ) {}

  /** The columns that follow from a config. */
  async toColumns(sql: Sql, id: string, target: Target, before?: Source) {
    const config = await this.replaced.takeOver(sql, target);
    const app = await this.clients.find(sql, target.tenantId, config);
    return {
      encryptedConfig: this.vault.encrypt(id, config),
      oauthAppId: app?.id ?? null,
      awaitsConsent: !before?.readyCount && lacksConsent(target, app?.client),
    };
  }

  /** As `toColumns`. A refusal of the old refresh token says nothing about a new one. */
  private async toChangedColumns(sql: Sql, source: Source, target: Target) {
    const stored = this.connections.toTarget(source).config;
    const [was, now] = [stored, target.config].map((config) => readOAuth(config)?.refreshToken);
    const isRenewed = source.errorStatus === 'needs_consent' && Boolean(now) && now !== was;
    const columns = await this.toColumns(sql, source.id, target, source);
    return isRenewed ? { ...columns, errorStatus: null } : columns;
  }

  /** Before a source is taken back: the secrets of its file then stand for their successors. */
  async handBackSecrets(sql: Sql, source: Source): Promise<void> {
    if (!source.encryptedGiven) return;
    const saved = this.connections.toTarget(source);
    const config = this.vault.decrypt<JsonObject>(source.id, source.encryptedGiven);
    await this.replaced.record(sql, { ...saved, config, home: undefined }, config, saved.config);
  }

  /** A field that is left out stays. Resolves to whether the config has changed. */
  async patch(sql: Session, source: Source, patch: JsonObject): Promise<boolean> {
    const { id, tenantId } = source;
    const saved = this.connections.toTarget(source);
    const given = { ...masked(saved.connector, saved.config), ...patch };
    const target = await this.validator.accept(sql, tenantId, saved.connector, given, saved);
    if (!differs(saved.config, target.config)) return false;
    const columns = await this.toChangedColumns(sql, source, target);
    await this.sources.update(sql, id, { ...columns, encryptedGiven: null, grants: target.grants });
    return true;
  }

  /** Takes the whole config of a file. Only the command line has `grants` to give. */
  async replace(sql: Session, source: Source, whole: JsonObject, grants?: Grants) {
    const { id, tenantId } = source;
    const { connector, config: stored } = this.connections.toTarget(source);
    // A default that came after the source did must not change it through a file that is silent.
    const kept = Object.entries(stored).filter(
      ([field]) => field in (connector.formerDefaults ?? {}),
    );
    const filled = { ...Object.fromEntries(kept), ...whole };
    const given = await this.validator.accept(sql, tenantId, connector, filled);
    const config = this.merge(source, given.config, grants);
    const hasChanged = differs(stored, config);
    await this.sources.update(sql, id, {
      ...(hasChanged && (await this.toChangedColumns(sql, source, { ...given, config }))),
      encryptedGiven: this.vault.encrypt(id, given.config),
      grants: grants ?? { ...source.grants, ...(hasChanged && { hostIdentity: undefined }) },
    });
    return hasChanged;
  }

  /**
   * The config that a file leads to. What has been stored since, such as a token from a consent or
   * a pinned key, stays. It follows to another host only where the command line has named that.
   */
  merge(source: Source, given: JsonObject, grants?: Grants): JsonObject {
    const { id, encryptedGiven } = source;
    const { connector, config: stored } = this.connections.toTarget(source);
    const before = encryptedGiven ? this.vault.decrypt<JsonObject>(id, encryptedGiven) : stored;
    const merged = structuredClone(rebased(stored, before, given)) as JsonObject;
    if (changedDestination(connector, stored, merged)) return grants ? merged : given;

    const [was, now] = [readOAuth(stored), readOAuth(merged)];
    const isConsented =
      !encryptedGiven && now && !now.refreshToken && now.clientId === was?.clientId;
    if (isConsented && was?.refreshToken) setAt(merged, REFRESH_TOKEN, was.refreshToken);
    return merged;
  }
}
