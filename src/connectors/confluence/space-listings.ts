import type { ConnectorContext, Item, Json, Page } from '../../sdk/contract/connector.js';
import { quoted } from '../../sdk/families/atlassian/site.js';
import type { OpenPart } from '../../sdk/parts/by-name.js';
import { isBefore, sinceOf } from '../../sdk/paging/time-cursor.js';
import { pageTurn } from '../../sdk/paging/paged-api.js';
import { readState } from '../../sdk/contract/stored-state.js';
import type { ConfluenceApi, Space } from './api.js';
import {
  attachmentKey,
  contentKey,
  isCurrent,
  toItems,
  listedContent,
  slimContent,
  type ListedContent,
} from './items.js';
import { SpacePermissions } from './permissions.js';
import { readersIn } from './readers.js';

/** CQL reads a time in the account's zone, which can be this far behind UTC. */
const ZONE_MARGIN_MS = 12 * 3_600_000;
/** A cursor that is no time, so that the space is loaded again once it is restored. */
const ARCHIVED = 'archived';
const RESTRICTIONS = ['user', 'group'].map((kind) => `restrictions.read.restrictions.${kind}`);

function childrenOf(pages: { id: string }[], types: string[]): string {
  const containers = pages.map(({ id }) => `container = ${id}`).join(' or ');
  return `type in (${types.join()}) and (${containers}) order by created asc`;
}

export class SpaceListings implements OpenPart {
  private readonly permissions?: SpacePermissions;
  private readonly types: string[];
  private readonly childTypes: string[];
  private readonly expansions: string[];

  constructor(
    private readonly api: ConfluenceApi,
    private readonly space: Space,
    log: ConnectorContext['log'],
  ) {
    const { blogPosts, comments, attachments, permissions } = api.config;
    this.types = blogPosts ? ['page', 'blogpost'] : ['page'];
    this.childTypes = [...(comments ? ['comment'] : []), ...(attachments ? ['attachment'] : [])];
    this.expansions = permissions ? ['version', 'ancestors', ...RESTRICTIONS] : ['version'];
    if (permissions) this.permissions = new SpacePermissions(api, space, log);
  }

  async *load(checkpoint?: Json): AsyncIterable<Page> {
    if (this.isArchived()) {
      yield { items: [], cursor: ARCHIVED };
      return;
    }
    const cursor = this.api.now;
    const resume = readState(pageTurn.optional(), checkpoint);
    const pages = this.api.search(this.everyPage(), listedContent, this.expansions, resume);
    for await (const { body, next } of pages) {
      yield { items: await this.toItems(body.results), checkpoint: next, cursor };
    }
  }

  async *poll(stored: Json): AsyncIterable<Page> {
    if (this.isArchived()) {
      yield { items: [], removed: { unnamed: stored !== ARCHIVED }, cursor: ARCHIVED };
      return;
    }
    const cursor = this.api.now;
    const touched = await this.touchedSince(sinceOf(stored));
    while (touched.length > 0) {
      const ids = touched.splice(0, this.api.config.pageSize);
      const cql = `${this.inSpace(this.types)} and id in (${ids.join()})`;
      const pages = await this.api.find(cql, listedContent, this.expansions);
      const under = pages.map(({ id }) => `${contentKey(id)}/`);
      yield { items: await this.toItems(pages), removed: { under } };
    }
    yield { items: [], cursor };
  }

  async *snapshot(): AsyncIterable<string[]> {
    if (this.isArchived()) return;
    for await (const { body } of this.api.search(this.everyPage(), slimContent, [])) {
      const pages = body.results.filter(isCurrent);
      yield pages.map(({ id }) => contentKey(id));
      if (!this.api.config.attachments || pages.length === 0) continue;
      const cql = childrenOf(pages, ['attachment']);
      const files = await this.api.find(cql, slimContent, ['container']);
      yield files.filter(isCurrent).map(attachmentKey);
    }
  }

  private isArchived(): boolean {
    return this.space.status?.toLowerCase() === 'archived';
  }

  private inSpace(types: string[]): string {
    return `space = ${quoted(this.space.key)} and type in (${types.join()})`;
  }

  private everyPage(): string {
    return `${this.inSpace(this.types)} order by created asc`;
  }

  /** The ids of pages that were edited, commented on or given a file. */
  private async touchedSince(since: Date): Promise<string[]> {
    const earliest = new Date(since.getTime() - ZONE_MARGIN_MS).toISOString();
    const time = quoted(earliest.slice(0, 16).replace('T', ' '));
    const scope = this.inSpace([...this.types, ...this.childTypes]);
    const cql = `${scope} and lastmodified >= ${time} order by lastmodified desc`;

    const ids = new Set<string | undefined>();
    for await (const { body } of this.api.search(cql, listedContent, ['version', 'container'])) {
      const recent = body.results.filter(({ version }) => !isBefore(version.when, since));
      for (const { id, type, container } of recent) {
        ids.add(this.types.includes(type) ? id : container?.id);
      }
      if (recent.length < body.results.length) break;
    }
    // A comment can also be on an attachment, whose id is no number.
    return [...ids].flatMap((id) => (id && /^\d+$/.test(id) ? [id] : []));
  }

  private async toItems(listed: ListedContent[]): Promise<Item[]> {
    const { api, childTypes, permissions } = this;
    const pages = listed.filter(isCurrent);
    const children =
      pages.length > 0 && childTypes.length > 0
        ? await api.find(childrenOf(pages, childTypes), listedContent, ['version', 'container'])
        : [];
    for (const { id, restrictions } of pages) {
      permissions?.learn(id, restrictions && readersIn(restrictions.read));
    }

    const items: Item[] = [];
    for (const page of pages) {
      const own = children.filter((child) => isCurrent(child) && child.container?.id === page.id);
      const ancestors = page.type === 'page' ? page.ancestors : [];
      const lineage = ancestors && [...ancestors, page].map(({ id }) => id);
      const access = lineage && (await permissions?.accessTo(lineage));
      items.push(...toItems(api, this.space, page, own, access));
    }
    return items;
  }
}
