import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { fingerprintOf } from '../../base/fingerprint.js';
import type { Sql } from '../../infra/database/sql.js';
import { fieldErrors, invalid } from '../../infra/http/api-error.js';
import { isObject, setAt, valueAt, type Path } from '../../infra/secrets/config-marks.js';
import {
  changedDestination,
  restoreSecrets,
  restoreUrlSecrets,
  secretPathsOf,
  stringsIn,
} from '../../infra/secrets/config-secrets.js';
import { MASK, Redactor } from '../../infra/secrets/redactor.js';
import { openBox, SEALED_PREFIX } from '../../infra/secrets/sealed-boxes.js';
import { isMaskedUrl } from '../../infra/secrets/url-secrets.js';
import { Vault } from '../../infra/secrets/vault.js';
import type { Connector, JsonObject } from '../../sdk/contract/connector.js';
import type { Target } from '../connections/target.js';
import { ConsentsRepository } from './consents.repository.js';

export const CONSENT_PREFIX = 'consent:';
export const REFRESH_TOKEN: Path = ['auth', 'refreshToken'];

const refuse = (paths: Path[], message: string) =>
  invalid(paths.map((path) => ({ path: ['config', ...path].join('.'), message })));

const isWithin = (path: Path, parent: Path) =>
  parent.every((field, index) => path[index] === field);

/** Turns a config as a user sends it into one that can be used: valid, and with its secrets. */
@Injectable()
export class ConfigValidator {
  constructor(
    private readonly vault: Vault,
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
    const draft = structuredClone(given);
    const redactor = new Redactor();
    const unsealed = await this.openBoxes(tenantId, draft, redactor);
    keyFileToText(draft);
    const restoredUrls = saved ? restoreUrlSecrets(connector, saved.config, draft) : [];
    const restored = saved ? restoreSecrets(connector, saved.config, draft) : [];
    const present = Object.entries(draft).filter(([, value]) => value !== null);

    const parsed = connector.config.safeParse(Object.fromEntries(present));
    if (!parsed.success) {
      throw invalid(
        fieldErrors(parsed.error.issues, ['config']).map((it) => redactor.redactError(it)),
      );
    }
    const config = parsed.data as JsonObject;
    checkSecretFields(connector, config, unsealed);

    const moved = saved && changedDestination(connector, saved.config, config);
    const kept = [...restored, ...restoredUrls];
    if (moved && kept.length > 0) throw refuse(kept, `Enter it again, as ${moved} has changed`);

    const { hostIdentity, ...places } = saved?.grants ?? {};
    const isSame = fingerprintOf(saved?.config) === fingerprintOf(config);
    const grants = isSame ? { ...places, hostIdentity } : places;
    const borrowing = restored.length > 0 && { home: saved?.home, borrowed: restored };
    return this.redeemConsent(sql, tenantId, { connector, config, grants, ...borrowing });
  }

  private async openBoxes(
    tenantId: string,
    draft: JsonObject,
    redactor: Redactor,
  ): Promise<Path[]> {
    const boxes = stringsIn(draft).filter(({ text }) => text.startsWith(SEALED_PREFIX));
    for (const { path, text } of boxes) {
      const secret = await openBox(this.vault, tenantId, text);
      if (secret === undefined)
        throw refuse([path], 'The box does not open. Seal it for the key of GET /v1/sealing-key');
      redactor.add(secret);
      setAt(draft, path, secret);
    }
    return boxes.map(({ path }) => path);
  }

  /** `consent:ID` stands for the refresh token of a consent given before the source was saved. */
  private async redeemConsent(sql: Sql, tenantId: string, target: Target): Promise<Target> {
    const { connector, config } = target;
    const token = valueAt(config, REFRESH_TOKEN);
    if (typeof token !== 'string' || !token.startsWith(CONSENT_PREFIX)) return target;

    const id = z.guid().safeParse(token.slice(CONSENT_PREFIX.length)).data?.toLowerCase();
    const consent = id && (await this.consents.findGranted(sql, tenantId, id, connector.type));
    if (!id || !consent)
      throw refuse([REFRESH_TOKEN], 'This consent is unknown or expired. Give it again');
    const consented = this.vault.decrypt<JsonObject>(id, consent.encryptedConfig);
    const moved = changedDestination(connector, consented, config);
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

function checkSecretFields(connector: Connector, config: JsonObject, unsealed: Path[]): void {
  const secrets = secretPathsOf(connector, config);
  // Any other field is shown again, and would tell whoever relays a box what is in it.
  const exposed = unsealed.filter((path) => !secrets.some((secret) => isWithin(path, secret)));
  if (exposed.length > 0) throw refuse(exposed, 'Only a secret field takes a sealed box');

  // Under a new name, a mask can stand in a field that is no secret.
  const masks = stringsIn(config).filter(({ path, text }) => {
    if (text.trim() === MASK || isMaskedUrl(text)) return true;
    return text.includes(MASK) && secrets.some((secret) => isWithin(path, secret));
  });
  if (masks.length === 0) return;
  throw refuse(
    masks.map(({ path }) => path),
    'This is the mask, and no secret is stored for this name and host. Enter the secret',
  );
}
