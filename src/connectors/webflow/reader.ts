import { z } from 'zod';
import type { Item, Json, Page } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { naming, unless } from '../../sdk/network/responses.js';
import { choose, missingPart } from '../../sdk/parts/choose.js';
import type { PartReader, UnreadablePart } from '../../sdk/parts/part.js';
import { cursorAtAnswer, isBefore, sinceOf } from '../../sdk/paging/time-cursor.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { readState } from '../../sdk/contract/stored-state.js';
import { itemsOfRecord, recordKey, type Table } from '../../sdk/families/tables/records.js';
import {
  LAST_PUBLISHED_FIRST,
  OLDEST_FIRST,
  type CmsItem,
  type Field,
  type Site,
  type WebflowApi,
} from './api.js';
import { cellsOf } from './cells.js';
import type { WebflowConfig } from './config.js';

type Collection = Table & { slug: string; url: string };

const cursorSchema = z.object({ at: z.string(), layout: z.string() });
const isPublished = (item: CmsItem) => !item.isDraft && !item.isArchived;

export class WebflowReader implements PartReader<Collection> {
  readonly reloadDays: number;
  private readonly names = new Map<string, Map<string, string>>();

  constructor(
    private readonly api: WebflowApi,
    private readonly config: WebflowConfig,
  ) {
    this.reloadDays = config.reloadDays;
  }

  /** The configured site, or all where none is. */
  chosenOf(sites: Site[]): Site[] {
    const { site } = this.config;
    if (!site) return sites;
    const chosen = sites.filter(({ id, shortName }) => site === id || site === shortName);
    if (chosen.length > 0) return chosen;
    const message = `The token has no access to a site "${site}". Check "site" and the token.`;
    throw new ConnectorError('not_found', message);
  }

  async collectionsOf(site: Site): Promise<Collection[]> {
    const host = site.customDomains[0]?.url ?? `${site.shortName}.webflow.io`;
    const collections = await naming(`site "${site.displayName}"`, this.api.collections(site));
    return collections.map(({ id, displayName: name, slug }) => {
      return { id, name, slug, label: `collection "${name}"`, url: `https://${host}/${slug}` };
    });
  }

  async list(): Promise<(Collection | UnreadablePart)[]> {
    const [site, ...others] = this.chosenOf(await this.api.sites());
    if (!site)
      throw new ConnectorError('permission', 'The token has no access to any Webflow site.');
    if (others.length > 0) {
      const names = [site, ...others].map(({ shortName }) => shortName).join(', ');
      throw new ConnectorError(
        'config',
        `The token has access to several sites. Set "site" to one of: ${names}.`,
      );
    }
    const missing = (name: string) =>
      missingPart(
        { id: name, label: `collection "${name}"` },
        `Site "${site.displayName}" has no collection "${name}". Take it out of "collections".`,
      );
    const all = await this.collectionsOf(site);
    return choose(all, this.config.collections, ({ name, slug }) => [name, slug], missing);
  }

  async *load(collection: Collection, checkpoint?: Json): AsyncIterable<Page> {
    const offset = readState(z.int(), checkpoint ?? 0);
    const fields = await this.api.fields(collection.id);
    const layout = fingerprintOf(collection, fields);
    let cursor: Json | undefined;
    for await (const { items, next, response } of this.api.items(
      collection.id,
      OLDEST_FIRST,
      offset,
    )) {
      cursor ??= { at: cursorAtAnswer(response), layout };
      yield { items: await this.toItems(collection, fields, items), cursor, checkpoint: next };
    }
  }

  async *poll(collection: Collection, stored: Json): AsyncIterable<Page> {
    const { at, layout } = readState(cursorSchema, stored);
    const fields = await this.api.fields(collection.id);
    if (layout !== fingerprintOf(collection, fields)) {
      throw new ConnectorError(
        'cursor_expired',
        `The ${collection.label} has other fields or another URL now.`,
      );
    }
    const since = sinceOf(at);
    let cursor: Json | undefined;
    for await (const { items, response } of this.api.items(collection.id, LAST_PUBLISHED_FIRST)) {
      cursor ??= { at: cursorAtAnswer(response), layout };
      const recent = items.filter((item) => !isBefore(item.lastPublished, since));
      const keys = recent
        .filter((item) => !isPublished(item))
        .map((item) => recordKey(collection, item));
      yield { items: await this.toItems(collection, fields, recent), removed: { keys }, cursor };
      if (recent.length < items.length) return;
    }
  }

  async *snapshot(collection: Collection): AsyncIterable<string[]> {
    for await (const { items } of this.api.items(collection.id, OLDEST_FIRST)) {
      yield items.filter(isPublished).map((item) => recordKey(collection, item));
    }
  }

  private async toItems(
    collection: Collection,
    fields: Field[],
    listed: CmsItem[],
  ): Promise<Item[]> {
    const items: Item[] = [];
    for (const item of listed.filter(isPublished)) {
      const { name, slug } = item.fieldData;
      const url = `${collection.url}/${encodeURIComponent(slug ?? '')}`;
      const cells = await cellsOf(item, fields, (id) => this.namesOf(id));
      const updatedAt = item.lastUpdated ?? undefined;
      items.push(
        ...(await itemsOfRecord(collection, {
          id: item.id,
          primary: { value: name },
          url,
          updatedAt,
          cells,
        })),
      );
    }
    return items;
  }

  /** A listing names a hundred items for the price of one look-up. */
  private async namesOf(collectionId: string): Promise<Map<string, string>> {
    const known = this.names.get(collectionId);
    if (known) return known;
    const names = new Map<string, string>();
    const collect = async () => {
      for await (const { items } of this.api.items(collectionId, OLDEST_FIRST)) {
        for (const { id, fieldData } of items.filter(isPublished))
          names.set(id, fieldData.name ?? '');
      }
    };
    await unless(['not_found'], collect());
    this.names.set(collectionId, names);
    return names;
  }
}
