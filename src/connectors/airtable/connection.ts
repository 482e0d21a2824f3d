import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import { naming } from '../../sdk/network/responses.js';
import { listingsOf } from '../../sdk/parts/connection.js';
import { isUnreadable } from '../../sdk/parts/part.js';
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
      const parts = await reader.list();
      // What the config names must be readable. Of the bases that were found, one will do.
      const named = parts.filter(({ id }) => [...config.bases, ...config.tables].includes(id));
      const part = named.find(isUnreadable) ?? parts.find((one) => !isUnreadable(one)) ?? parts[0];
      if (!part) return;
      const read = isUnreadable(part)
        ? Promise.reject(part.error)
        : api.records(part.id, { pageSize: 1 }).next();
      await naming(part.label, read);
    },
    fetch: (item) =>
      downloadAttachment(files, item, async (table, record) =>
        attachmentsIn(Object.values((await api.record(table, record)).fields)),
      ),
    async discover() {
      const bases = await api.bases();
      const tables = [];
      for (const id of new Set(config.bases)) {
        tables.push(...(await naming(`base ${id}`, reader.tablesOf(id))));
      }
      return [
        ...bases.map(({ id, name }) => ({ field: 'bases', value: id, label: name })),
        ...tables.map(({ tableId, name }) => ({ field: 'tables', value: tableId, label: name })),
      ];
    },
  };
}
