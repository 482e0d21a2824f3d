import type { ConnectorContext } from '../../sdk/contract/connector.js';
import type { Table } from '../../sdk/families/sql/session.js';
import { hasCode } from '../../sdk/network/responses.js';
import { postgresConfig, type PostgresConfig } from './config.js';

/**
 * A key leaves out the schema of a table on the search path. That path can change while the config
 * names the same table, so the name that such a table has when it is first seen is stored.
 */
export class KeyNames {
  private readonly pinned: Map<string, string>;

  constructor(
    private readonly config: PostgresConfig,
    private readonly context: ConnectorContext,
  ) {
    this.pinned = new Map(Object.entries(config.keyNames ?? {}));
  }

  async apply(tables: Table[]): Promise<Table[]> {
    const given = new Set(this.config.tables.map((name) => name.toLowerCase()));
    const unpinned = tables.filter(
      ({ qualifiedName }) =>
        given.has(qualifiedName.toLowerCase()) && !this.pinned.has(qualifiedName),
    );
    if (unpinned.length > 0) await this.pin(unpinned);
    return tables.map((table) => ({ ...table, keyName: this.pinned.get(table.qualifiedName) }));
  }

  private async pin(tables: Table[]): Promise<void> {
    for (const { qualifiedName, name } of tables) this.pinned.set(qualifiedName, name);
    try {
      await this.context.updateConfig((stored) => {
        const earlier = postgresConfig.shape.keyNames.safeParse(stored.keyNames).data;
        const keyNames = { ...Object.fromEntries(this.pinned), ...earlier };
        return Promise.resolve({ ...stored, keyNames });
      });
    } catch (error) {
      // The config changed meanwhile. The next run stores the names.
      if (!hasCode(error, 'config')) throw error;
    }
  }
}
