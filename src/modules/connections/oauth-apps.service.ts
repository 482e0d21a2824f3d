import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { violates } from '../../infra/database/constraints.js';
import { Database } from '../../infra/database/database.js';
import type { OAuthApp } from '../../infra/database/entities/oauth-app.entity.js';
import type { Sql } from '../../infra/database/sql.js';
import { ApiError, invalid, notFound } from '../../infra/http/api-error.js';
import { BaseUrl } from '../../infra/http/base-url.js';
import { decodeCursor, toPage, type PageOf, type PageQuery } from '../../infra/http/paging.js';
import { MASK } from '../../infra/secrets/redactor.js';
import { openBox, SEALED_PREFIX } from '../../infra/secrets/sealed-boxes.js';
import { maskUrl } from '../../infra/secrets/url-secrets.js';
import { Vault } from '../../infra/secrets/vault.js';
import type { OAuthProvider } from '../../sdk/contract/oauth-provider.js';
import type { StoredClient } from '../../sdk/contract/stored-client.js';
import { forbidden } from '../auth/caller.js';
import { ConnectorCatalog } from './connector-catalog.js';
import type { NewOAuthApp, OAuthAppPatch, OAuthAppView } from './oauth-app.schemas.js';
import { OAuthAppsRepository, type Owner } from './oauth-apps.repository.js';

export const CALLBACK_PATH = '/v1/oauth/callback';

const refuse = (path: string, message: string) => invalid([{ path, message }]);
const toOrigins = (urls: string[]) => [...new Set(urls.map((url) => new URL(url).origin))];

@Injectable()
export class OAuthAppsService {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly baseUrl: BaseUrl,
    private readonly catalog: ConnectorCatalog,
    private readonly apps: OAuthAppsRepository,
  ) {}

  async create(owner: Owner, input: NewOAuthApp): Promise<OAuthAppView> {
    const { name, type, returnOrigins = [], ...given } = input;
    const provider = type === undefined ? undefined : this.findProvider(type);
    const tokenUrl = given.tokenUrl ?? provider?.tokenUrl;
    if (!tokenUrl)
      throw refuse(
        'tokenUrl',
        'This field is required, unless the app is for a connector that knows this URL',
      );
    const client: StoredClient = {
      ...given,
      tokenUrl,
      authorizationUrl: given.authorizationUrl ?? provider?.authorizationUrl,
      clientSecret: given.clientSecret && (await this.openSecret(owner, given.clientSecret)),
      // A token of the client itself would give every tenant what the operator's app may read.
      grant: given.grant ?? (owner === null ? 'refresh_token' : undefined),
    };
    const id = randomUUID();
    const app: OAuthApp = {
      id,
      tenantId: owner,
      name: name ?? type ?? new URL(tokenUrl).hostname,
      type: type ?? null,
      encryptedClient: this.vault.encrypt(id, client),
      returnOrigins: toOrigins(returnOrigins),
      createdAt: new Date(),
    };
    await this.database.withSession((sql) => this.apps.insert(sql, app));
    return this.toView(app);
  }

  async list(owner: Owner, { limit, cursor }: PageQuery): Promise<PageOf<OAuthAppView>> {
    const after = decodeCursor(cursor, z.guid());
    const apps = await this.apps.list(this.database, owner, limit + 1, after);
    return toPage(
      apps,
      limit,
      ({ id }) => id,
      (app) => this.toView(app),
    );
  }

  async get(owner: Owner, id: string): Promise<OAuthAppView> {
    const app = await this.apps.find(this.database, owner, id);
    if (!app) throw notFound('OAuth app');
    return this.toView(app);
  }

  /** The client's id and URLs never change, as stored secrets and tokens would follow them. */
  async update(owner: Owner, id: string, patch: OAuthAppPatch): Promise<OAuthAppView> {
    const given = patch.clientSecret === MASK ? undefined : patch.clientSecret;
    const newSecret = given && (await this.openSecret(owner, given));
    await this.database.transaction(async (sql) => {
      const app = await this.lockOwn(sql, owner, id);
      const client = this.vault.decrypt<StoredClient>(id, app.encryptedClient);
      const clientSecret = newSecret ?? client.clientSecret;
      const scopes = patch.scopes === null ? undefined : (patch.scopes ?? client.scopes);
      await this.apps.update(sql, id, {
        name: patch.name ?? app.name,
        returnOrigins: toOrigins(patch.returnOrigins ?? app.returnOrigins),
        encryptedClient: this.vault.encrypt(id, { ...client, clientSecret, scopes }),
      });
    });
    return this.get(owner, id);
  }

  async remove(owner: Owner, id: string): Promise<void> {
    try {
      await this.database.transaction(async (sql) => {
        await this.lockOwn(sql, owner, id);
        await this.apps.delete(sql, id);
      });
    } catch (error) {
      if (!violates(error, 'sources_oauth_app')) throw error;
      throw new ApiError(409, 'in_use', 'Sources use this OAuth app. Change or delete them first.');
    }
  }

  private async lockOwn(sql: Sql, owner: Owner, id: string): Promise<OAuthApp> {
    const app = await this.apps.lock(sql, owner, id);
    if (!app) throw notFound('OAuth app');
    if (app.tenantId !== owner) throw forbidden('Only the operator can change a shared OAuth app.');
    return app;
  }

  /** A connector whose provider depends on other settings, such as a subdomain, gives none. */
  private findProvider(type: string): OAuthProvider | undefined {
    const connector = this.catalog.find(type);
    if (!connector) throw refuse('type', 'There is no connector of this type');
    const config = connector.config.safeParse({ auth: { type: 'oauth2', clientId: 'any' } });
    return config.success ? connector.oauth?.(config.data) : undefined;
  }

  private async openSecret(owner: Owner, given: string): Promise<string> {
    if (given === MASK)
      throw refuse('clientSecret', 'This is the mask of a hidden secret. Enter the secret itself');
    if (!given.startsWith(SEALED_PREFIX)) return given;
    const secret = owner && (await openBox(this.vault, owner, given));
    if (secret) return secret;
    throw refuse(
      'clientSecret',
      "The sealed secret cannot be decrypted. Seal it with the tenant's own key, from GET /v1/sealing-key",
    );
  }

  private toView(app: OAuthApp): OAuthAppView {
    const { id, name, type, returnOrigins } = app;
    const client = this.vault.decrypt<StoredClient>(id, app.encryptedClient);
    return {
      id,
      name,
      shared: app.tenantId === null,
      type,
      clientId: client.clientId,
      clientSecret: client.clientSecret ? MASK : null,
      tokenUrl: maskUrl(client.tokenUrl),
      authorizationUrl: client.authorizationUrl ?? null,
      scopes: client.scopes ?? null,
      grant: client.grant ?? null,
      clientAuth: client.clientAuth ?? null,
      returnOrigins,
      redirectUri: this.baseUrl.of(CALLBACK_PATH),
      createdAt: app.createdAt.toISOString(),
    };
  }
}
