import { z } from 'zod';
import type { Json, Page } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import type { PartReader, UnreadablePart } from '../../sdk/parts/part.js';
import { cursorAtAnswer, sinceOf } from '../../sdk/paging/time-cursor.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { readState, storedToken } from '../../sdk/contract/stored-state.js';
import { listTables } from '../../sdk/families/tables/choices.js';
import { attachmentKey, itemsOfRecord, recordKey } from '../../sdk/families/tables/records.js';
import type { AirtableApi, RawRecord } from './api.js';
import type { AirtableConfig } from './config.js';
import {
  attachmentFields,
  attachmentsOf,
  readsBetterAsString,
  toRecord,
  type AirtableTable,
} from './records.js';
import { mapInSeries } from '../../base/map-in-series.js';

const cursorSchema = z.object({ at: z.string(), layout: z.string() });

/** A renamed field or option changes every record's text, and no record's time. */
const layoutOf = (table: AirtableTable) =>
  fingerprintOf(table.name, table.primaryFieldId, table.fields);

export class AirtableReader implements PartReader<AirtableTable> {
  readonly reloadDays: number;

  constructor(
    private readonly api: AirtableApi,
    private readonly config: AirtableConfig,
  ) {
    this.reloadDays = config.reloadDays;
  }

  async tablesOf(baseId: string): Promise<AirtableTable[]> {
    return (await this.api.tables(baseId)).map((table) => {
      const label = `table "${table.name}" of base ${baseId}`;
      return { ...table, id: `${baseId}/${table.id}`, tableId: table.id, label };
    });
  }

  async list(): Promise<(AirtableTable | UnreadablePart)[]> {
    const { bases, tables: wanted } = this.config;
    const baseIds = bases.length > 0 ? bases : (await this.api.bases()).map(({ id }) => id);
    return listTables(baseIds, wanted, (id) => this.tablesOf(id));
  }

  async confirmGone(id: string): Promise<void> {
    await this.api.tables(id.replace(/\/.*/, ''));
  }

  load(table: AirtableTable, checkpoint?: Json): AsyncIterable<Page> {
    return this.read(table, { offset: storedToken(checkpoint) });
  }

  poll(table: AirtableTable, cursor: Json): AsyncIterable<Page> {
    const { at, layout } = readState(cursorSchema, cursor);
    if (layout !== layoutOf(table)) {
      throw new ConnectorError('cursor_expired', `The ${table.label} has other fields now.`);
    }
    const since = `"${sinceOf(at).toISOString()}"`;
    const formula = `OR(IS_AFTER(LAST_MODIFIED_TIME(), ${since}), IS_AFTER(CREATED_TIME(), ${since}))`;
    return this.read(table, { formula });
  }

  async *snapshot(table: AirtableTable): AsyncIterable<string[]> {
    const needed = this.config.attachments ? attachmentFields(table).map(({ id }) => id) : [];
    // Asking for no field brings them all.
    const fields = needed.length > 0 ? needed : [table.primaryFieldId];
    const query = { pageSize: this.config.pageSize, 'fields[]': fields };
    for await (const { records } of this.api.records(table.id, query)) {
      yield records.flatMap((record) => [
        recordKey(table, record),
        ...this.files(table, record).map((file) => attachmentKey(table, record, file)),
      ]);
    }
  }

  private files(table: AirtableTable, record: RawRecord) {
    return this.config.attachments ? attachmentsOf(table, record) : [];
  }

  private async *read(
    table: AirtableTable,
    { offset, formula }: { offset?: string; formula?: string },
  ) {
    const query = { pageSize: this.config.pageSize, filterByFormula: formula };
    let cursor: Json | undefined;
    for await (const { records, next, response } of this.api.records(table.id, query, offset)) {
      cursor ??= { at: cursorAtAnswer(response), layout: layoutOf(table) };
      const items = await mapInSeries(await this.withStrings(table, records), (record) =>
        itemsOfRecord(table, {
          ...toRecord(table, record),
          attachments: this.files(table, record),
        }),
      );
      const under = formula ? records.map((one) => `${recordKey(table, one)}/`) : undefined;
      yield { items: items.flat(), removed: { under }, cursor, checkpoint: next };
    }
  }

  /** One more request a page turns linked records into their names, and gives numbers their units. */
  private async withStrings(table: AirtableTable, records: RawRecord[]): Promise<RawRecord[]> {
    const fieldIds = table.fields.filter(readsBetterAsString).map(({ id }) => id);
    const concerned = records.filter(({ fields }) => fieldIds.some((id) => id in fields));
    if (concerned.length === 0) return records;
    const pages = this.api.records(table.id, {
      'fields[]': fieldIds,
      filterByFormula: `OR(${concerned.map(({ id }) => `RECORD_ID()="${id}"`).join(',')})`,
      cellFormat: 'string',
      timeZone: 'UTC',
      userLocale: 'en-us',
    });
    const strings = new Map<string, RawRecord['fields']>();
    for await (const page of pages) {
      for (const { id, fields } of page.records) strings.set(id, fields);
    }
    return records.map(({ id, fields }) => ({ id, fields: { ...fields, ...strings.get(id) } }));
  }
}
