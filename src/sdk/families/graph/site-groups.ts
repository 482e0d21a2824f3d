import { z } from 'zod';
import { ConnectorError } from '../../../base/errors.js';
import type { Connection, ConnectorContext, Members } from '../../contract/connector.js';
import type { HttpClient } from '../../network/http.js';
import { hasCode } from '../../network/responses.js';
import { gather, pagesByToken } from '../../paging/paging.js';
import { maybe, type GraphClient } from './client.js';
import { listAddresses, listEntraMembers } from './entra-groups.js';
import { principalOf } from './permissions.js';
import { sharePointCredentials } from './sharepoint-credentials.js';

const SERVICE = 'SharePoint';
const SITE_PRINCIPAL = /^sharepoint:(.+)\/(\d+)$/;
const ADVICE =
  "Grant the app SharePoint's own permission, in addition to those of Microsoft Graph.";

const text = maybe(z.string());
const siteUser = z.object({ Id: z.number(), LoginName: z.string(), Email: text });
const siteUsers = z.object({ value: z.array(siteUser), 'odata.nextLink': text });

/** The URL of the site collection that an access list names by this id. */
export type FindSite = (id: string) => Promise<string>;

function toPrincipal({ Id, LoginName, Email }: z.infer<typeof siteUser>, siteId: string) {
  const user = { id: String(Id), loginName: LoginName, email: Email };
  return principalOf({ siteUser: user }, siteId);
}

/** The groups and users that only a site knows. Graph does not list them, so this asks SharePoint. */
class SiteDirectory {
  private readonly clients = new Map<string, Promise<HttpClient>>();

  constructor(
    private readonly graph: GraphClient,
    private readonly context: ConnectorContext,
    private readonly findSite: FindSite,
  ) {}

  async listMembers(siteId: string, number: string): Promise<Members> {
    const found = await this.ask(siteId, (http, api) => {
      const first = `${api}/sitegroups/getbyid(${number})/users`;
      const pages = pagesByToken(SERVICE, first, async (url = first) => {
        const page = await http.json({ url }, siteUsers);
        return { value: page.value, next: page['odata.nextLink'] };
      });
      return gather(pages, ({ value }) => value);
    });
    const principals = found.map((member) => toPrincipal(member, siteId));
    return {
      users: principals.flatMap(({ user }) => user ?? []),
      groups: principals.flatMap(({ group }) => group ?? []),
    };
  }

  async listAddresses(siteId: string, number: string): Promise<string[]> {
    const found = await this.ask(siteId, (http, api) =>
      http.json({ url: `${api}/getuserbyid(${number})` }, siteUser),
    );
    const { user } = toPrincipal(found, siteId);
    return user?.includes('@') ? [user] : [];
  }

  /** A refusal here says nothing about the source's credential for Graph, and must not stop its run. */
  private async ask<T>(siteId: string, read: (http: HttpClient, api: string) => Promise<T>) {
    const siteUrl = await this.findSite(siteId);
    try {
      const http = await this.clientFor(new URL(siteUrl).origin);
      return await read(http, `${siteUrl.replace(/\/$/, '')}/_api/web`);
    } catch (error) {
      if (!hasCode(error, 'auth')) throw error;
      throw new ConnectorError('permission', `${error.message} ${ADVICE}`, { cause: error });
    }
  }

  private clientFor(origin: string): Promise<HttpClient> {
    const client = this.clients.get(origin) ?? this.createClient(origin);
    this.clients.set(origin, client);
    return client;
  }

  private async createClient(origin: string): Promise<HttpClient> {
    return this.context.network.http({
      service: SERVICE,
      baseUrl: origin,
      headers: { accept: 'application/json;odata=minimalmetadata' },
      credentials: await sharePointCredentials(this.graph.config, this.context, origin),
      maxRetries: 8,
    });
  }
}

/** Resolves the names in the access lists of drives. */
export function connectGroups(
  graph: GraphClient,
  context: ConnectorContext,
  findSite: FindSite,
): Pick<Connection, 'listMembers' | 'listAddresses'> {
  const sites = new SiteDirectory(graph, context, findSite);
  return {
    listMembers(group) {
      const [, siteId, number] = SITE_PRINCIPAL.exec(group) ?? [];
      return siteId && number ? sites.listMembers(siteId, number) : listEntraMembers(graph, group);
    },
    listAddresses(user) {
      const [, siteId, number] = SITE_PRINCIPAL.exec(user) ?? [];
      return siteId && number ? sites.listAddresses(siteId, number) : listAddresses(graph, user);
    },
  };
}
