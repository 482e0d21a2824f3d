import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { OAuthApp } from '../../infra/database/entities/oauth-app.entity.js';
import type { Sql } from '../../infra/database/sql.js';
import { invalid } from '../../infra/http/api-error.js';
import { setAt } from '../../infra/secrets/config-marks.js';
import { Vault } from '../../infra/secrets/vault.js';
import type { JsonObject } from '../../sdk/contract/connector.js';
import type { StoredClient } from '../../sdk/contract/stored-client.js';
import { OAuthAppsRepository } from './oauth-apps.repository.js';

export type UsableApp = Pick<OAuthApp, 'id' | 'type' | 'returnOrigins'> & { client: StoredClient };

const referenceSchema = z.object({
  type: z.literal('oauth2'),
  app: z.string().trim().min(1),
  grant: z.string().optional(),
});

const refuse = (field: string, message: string) =>
  invalid([{ path: `config.auth.${field}`, message }]);

/** Finds the app that a source's config names, among the tenant's own and the operator's. */
@Injectable()
export class OAuthClients {
  constructor(
    private readonly vault: Vault,
    private readonly apps: OAuthAppsRepository,
  ) {}

  async find(sql: Sql, tenantId: string, config: JsonObject): Promise<UsableApp | undefined> {
    const id = z.guid().safeParse(referenceSchema.safeParse(config.auth).data?.app).data;
    const app = id && (await this.apps.find(sql, tenantId, id));
    if (!app) return undefined;
    return { ...app, client: this.vault.decrypt<StoredClient>(app.id, app.encryptedClient) };
  }

  /**
   * Checks a config's `auth.app`, and puts the app's id in place of its name. A name can come to
   * mean another app, which would then be sent the source's refresh token.
   */
  async withAppId(sql: Sql, tenantId: string, type: string, given: JsonObject) {
    const config = structuredClone(given);
    const reference = referenceSchema.safeParse(config.auth).data;
    if (!reference) return config;
    if (!z.guid().safeParse(reference.app).success) {
      const [named, ...others] = await this.apps.listNamed(sql, tenantId, reference.app);
      if (others.length > 0)
        throw refuse('app', "Several OAuth apps have this name. Use the app's id instead");
      if (named) setAt(config, ['auth', 'app'], named.id);
    }
    const app = await this.find(sql, tenantId, config);
    if (!app) throw refuse('app', 'There is no such OAuth app. GET /v1/oauth-apps lists them');
    if (app.type && app.type !== type) throw refuse('app', `This app is for ${app.type} sources`);
    const { grant } = app.client;
    if (grant && reference.grant && grant !== reference.grant) {
      throw refuse('grant', `The app allows only ${grant}`);
    }
    setAt(config, ['auth', 'app'], app.id);
    return config;
  }
}
