import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import { naming } from '../../sdk/network/responses.js';
import { listingsOf } from '../../sdk/parts/connection.js';
import { downloadAttachment } from '../../sdk/families/tables/download.js';
import { AirtableApi } from './api.js';
import type { AirtableConfig } from './config.js';
import { AirtableReader } from './reader.js';
import { attachmentsIn } from './records.js';

export function connect(config: AirtableConfig, context: ConnectorContext): Connection {
  const api = new AirtableApi(config, context);
  const reader = new AirtableReader(api, config);
  const files = context.network.http({ service: "Airtable's file store" });

  return {
    ...listingsOf(reader),
    async test() {
      const [table] = await reader.list();
      if (table) await naming(table.label, api.records(table.id, { pageSize: 1 }).next());
    },
    fetch: (item) =>
      downloadAttachment(files, item, async (table, record) =>
        attachmentsIn(Object.values((await api.record(table, record)).fields)),
      ),
    async discover() {
      const bases = await api.bases();
      const tables = await reader.tablesOf(config.bases);
      return [
        ...bases.map(({ id, name }) => ({ field: 'bases', value: id, label: name })),
        ...tables.map(({ tableId, name }) => ({ field: 'tables', value: tableId, label: name })),
      ];
    },
  };
}
