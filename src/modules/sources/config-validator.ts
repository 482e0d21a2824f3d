import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { fingerprintOf } from '../../base/fingerprint.js';
import type { Sql } from '../../infra/database/sql.js';
import { acceptConfig, refuseFields } from '../../infra/http/accept-config.js';
import { isObject, setAt, valueAt, type Path } from '../../infra/secrets/config-marks.js';
import { changedDestination } from '../../infra/secrets/config-secrets.js';
import { Vault } from '../../infra/secrets/vault.js';
import type { Connector, JsonObject } from '../../sdk/contract/connector.js';
import { OAuthClients } from '../connections/oauth-clients.js';
import type { Target } from '../connections/target.js';
import { ConsentsRepository } from './consents.repository.js';

export const CONSENT_PREFIX = 'consent:';
export const REFRESH_TOKEN: Path = ['auth', 'refreshToken'];
const CLIENT_ID: Path = ['auth', 'clientId'];

/** The first field whose change makes a consent void: it is given to one client, for one remote. */
export function changedSinceConsent(connector: Connector, consented: JsonObject, now: JsonObject) {
  if (valueAt(consented, CLIENT_ID) !== valueAt(now, CLIENT_ID)) return CLIENT_ID.join('.');
  return changedDestination(connector, consented, now);
}

const refuse = (paths: Path[], message: string) => refuseFields('config', paths, message);

/** Turns a config as a user sends it into one that can be used: valid, and with its secrets. */
@Injectable()
export class ConfigValidator {
  constructor(
    private readonly vault: Vault,
    private readonly clients: OAuthClients,
    private readonly consents: ConsentsRepository,
  ) {}

  /** Secrets that are masked or left out are those of `saved`. A null field is left out. */
  async accept(
    sql: Sql,
    tenantId: string,
    connector: Connector,
    given: JsonObject,
    saved?: Target,
  ): Promise<Target> {
    const named = await this.clients.withAppId(sql, tenantId, connector.type, given);
    const { config, restored } = await acceptConfig(connector, named, {
      vault: this.vault,
      tenantId,
      field: 'config',
      saved: saved?.config,
      adapt: keyFileToText,
    });

    const { hostIdentity, ...places } = saved?.grants ?? {};
    const isSame = fingerprintOf(saved?.config) === fingerprintOf(config);
    const grants = isSame ? { ...places, hostIdentity } : places;
    const borrowing = restored.length > 0 && { home: saved?.home, borrowed: restored };
    return this.redeemConsent(sql, { tenantId, connector, config, grants, ...borrowing });
  }

  /** `consent:ID` stands for the refresh token of a consent given before the source was saved. */
  private async redeemConsent(sql: Sql, target: Target): Promise<Target> {
    const { tenantId, connector, config } = target;
    const token = valueAt(config, REFRESH_TOKEN);
    if (typeof token !== 'string' || !token.startsWith(CONSENT_PREFIX)) return target;

    const id = z.guid().safeParse(token.slice(CONSENT_PREFIX.length)).data?.toLowerCase();
    const consent = id && (await this.consents.findGranted(sql, tenantId, id, connector.type));
    if (!id || !consent)
      throw refuse([REFRESH_TOKEN], 'This consent is unknown or has expired. Give consent again');
    const consented = this.vault.decrypt<JsonObject>(id, consent.encryptedConfig);
    const moved = changedSinceConsent(connector, consented, config);
    if (moved) throw refuse([REFRESH_TOKEN], `Give consent again, as ${moved} has changed`);

    setAt(config, REFRESH_TOKEN, valueAt(consented, REFRESH_TOKEN) ?? null);
    return { ...target, home: { repository: this.consents, id }, borrowed: [REFRESH_TOKEN] };
  }
}

/**
 * It is natural to paste a service account's key file as the object that it is. A transform in
 * the schema would take the defaults around it out of the JSON Schema.
 */
export function keyFileToText({ auth }: JsonObject): void {
  if (isObject(auth) && auth.type === 'serviceAccount' && isObject(auth.key)) {
    auth.key = JSON.stringify(auth.key);
  }
}
