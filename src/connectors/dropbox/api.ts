import { z } from 'zod';
import type { HttpClient } from '../../sdk/network/http.js';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { credentialsFor } from '../../sdk/auth/credentials.js';
import { dropboxProvider, type DropboxConfig } from './config.js';
import { classifyDropboxResponse } from './errors.js';

const located = z.object({
  name: z.string(),
  path_lower: z.string(),
  path_display: z.string(),
});

const file = located.extend({
  '.tag': z.literal('file'),
  id: z.string(),
  rev: z.string(),
  size: z.number(),
  server_modified: z.string(),
  content_hash: z.string().optional(),
  is_downloadable: z.boolean().default(true),
  export_info: z
    .object({ export_as: z.string().optional(), export_options: z.array(z.string()).optional() })
    .optional(),
});

const entry = z.discriminatedUnion('.tag', [
  file,
  located.extend({ '.tag': z.enum(['folder', 'deleted']) }),
]);

const listing = z.object({ entries: z.array(entry), cursor: z.string(), has_more: z.boolean() });
const account = z.object({ root_info: z.object({ root_namespace_id: z.string() }) });

export type DropboxFile = z.infer<typeof file>;
export type Entry = z.infer<typeof entry>;
export type Listing = z.infer<typeof listing>;

export class DropboxApi {
  private readonly http: HttpClient;
  private teamRoot?: string;

  constructor(
    private readonly config: DropboxConfig,
    context: ConnectorContext,
  ) {
    this.http = context.network.http({
      service: 'Dropbox',
      baseUrl: config.apiUrl,
      trustedOrigins: [new URL(config.contentUrl).origin],
      credentials: credentialsFor(config.auth, context, dropboxProvider(config)),
      classifyResponse: classifyDropboxResponse,
      maxRetries: 8,
    });
  }

  list(folder: string, options: { recursive?: boolean; limit?: number } = {}): Promise<Listing> {
    const path = folder === '/' ? '' : folder;
    return this.call('list_folder', { path, limit: this.config.pageSize, ...options });
  }

  continue(cursor: string): Promise<Listing> {
    return this.call('list_folder/continue', { cursor });
  }

  /** The argument travels in a header, which is why it names the file by its ASCII id. */
  async content(route: 'download' | 'export', argument: { path: string; export_format?: string }) {
    return this.http.stream({
      method: 'POST',
      url: `${this.config.contentUrl.replace(/\/$/, '')}/2/files/${route}`,
      headers: { ...(await this.rootHeader()), 'dropbox-api-arg': JSON.stringify(argument) },
    });
  }

  private async call(route: string, json: object): Promise<Listing> {
    const request = { url: `/2/files/${route}`, headers: await this.rootHeader(), json };
    return this.http.json(request, listing);
  }

  private async rootHeader(): Promise<Record<string, string>> {
    if (!this.config.teamSpace) return {};
    const request = { method: 'POST', url: '/2/users/get_current_account' };
    this.teamRoot ??= (await this.http.json(request, account)).root_info.root_namespace_id;
    return { 'dropbox-api-path-root': JSON.stringify({ '.tag': 'root', root: this.teamRoot }) };
  }
}
