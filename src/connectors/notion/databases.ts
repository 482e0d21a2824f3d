import { z } from 'zod';
import { unless } from '../../sdk/network/responses.js';
import type { NotionApi } from './api.js';
import type { NotionPage } from './page.js';
import { plainText, richText } from './rich-text.js';

const dataSource = z.object({ title: richText.optional(), description: richText.optional() });

type Fields = Record<string, string[]>;

/** A row names its database by id only, and means little without that one's title. */
export class Databases {
  private readonly known = new Map<string, Fields>();

  constructor(private readonly api: NotionApi) {}

  async describe({ parent }: NotionPage): Promise<Fields> {
    const id = parent.data_source_id;
    if (id === undefined) return {};
    const fields = this.known.get(id) ?? (await this.read(id));
    this.known.set(id, fields);
    return fields;
  }

  /** A row can be shared without its database. */
  private async read(id: string): Promise<Fields> {
    const found = await unless(['not_found'], this.api.get(`data_sources/${id}`, dataSource));
    const [title, description] = [plainText(found?.title), plainText(found?.description)];
    return {
      ...(title && { 'In the database': [title] }),
      ...(description && { 'About the database': [description] }),
    };
  }
}
