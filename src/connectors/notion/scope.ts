import { z } from 'zod';
import { ConnectorError } from '../../base/errors.js';
import { unless } from '../../sdk/network/responses.js';
import { checkDepth } from '../../sdk/records/markup.js';
import type { NotionApi } from './api.js';
import { idIn } from './config.js';

/** Empty for what lies at the top of the workspace. A row names its data source and database. */
export const parent = z.object({
  page_id: z.string().optional(),
  block_id: z.string().optional(),
  database_id: z.string().optional(),
  data_source_id: z.string().optional(),
});
type Parent = z.infer<typeof parent>;
export type Placed = { id: string; parent: Parent };

const placed = z.object({ parent: parent.default({}) });

/** Tells what lies below the configured roots, since a search cannot be limited to them. */
export class Scope {
  private readonly roots: Set<string | undefined>;
  private readonly parents = new Map<string, Parent>();

  private constructor(private readonly api: NotionApi) {
    this.roots = new Set(api.config.roots.map(idIn));
  }

  /** Throws if a root is out of sight, which a search would pass over in silence. */
  static async open(api: NotionApi): Promise<Scope> {
    await api.get('users/me', z.object({}));
    for (const root of api.config.roots) {
      // Pages and databases are blocks too.
      if (await unless(['not_found'], api.get(`blocks/${idIn(root)}`, placed))) continue;
      const advice =
        'Add the integration under Connections in its menu, or remove it from "roots".';
      throw new ConnectorError('not_found', `Notion does not show ${root}. ${advice}`);
    }
    return new Scope(api);
  }

  async within<One extends Placed>(listed: One[]): Promise<One[]> {
    if (this.roots.size === 0) return listed;
    for (const one of listed) this.parents.set(one.id, one.parent);
    const kept: One[] = [];
    for (const one of listed) if (await this.holds(one)) kept.push(one);
    return kept;
  }

  private async holds({ id, parent: above }: Placed, depth = 0): Promise<boolean> {
    checkDepth(depth);
    const { page_id: page, database_id: database, block_id: block } = above;
    const next = page ?? database ?? block;
    if (this.roots.has(id) || (next && this.roots.has(next))) return true;
    if (!next) return false;

    if (!this.parents.has(next)) {
      const url = page ? `pages/${page}` : database ? `databases/${database}` : `blocks/${block}`;
      // All below a shared root is shared too, so what cannot be seen lies outside.
      const found = await unless(['not_found'], this.api.get(url, placed));
      this.parents.set(next, found?.parent ?? {});
    }
    return this.holds({ id: next, parent: this.parents.get(next) ?? {} }, depth + 1);
  }
}
