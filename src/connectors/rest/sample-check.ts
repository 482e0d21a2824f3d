import { ConnectorError } from '../../base/errors.js';
import { valueAt } from '../../base/field-path.js';
import { checkMapping, keyOfRecord } from '../../sdk/records/record-mapping.js';
import { isoTimeOf } from '../../base/time.js';
import type { RestConfig } from './config.js';
import { endless, type RecordPage } from './page-reader.js';

function checkIds(records: unknown[], config: RestConfig, idField: string): void {
  const ids = records.map((record) => valueAt(record, idField)).filter((id) => id != null);
  const keys = new Set(records.map((record) => keyOfRecord(record, config)));
  if (ids.length > 0 && ids.every((id) => typeof id === 'object')) {
    throw new ConnectorError('config', `idField "${idField}" must name a text or a number.`);
  }
  const hashes = new Set(records.map((record) => keyOfRecord(record, {})));
  if (keys.size < hashes.size) {
    throw new ConnectorError(
      'config',
      `Different records share one value of idField "${idField}", and would overwrite each ` +
        'other. Choose a field that is unique.',
    );
  }
}

function checkTimes(records: unknown[], field: string): void {
  const times = records.map((record) => valueAt(record, field)).filter((time) => time != null);
  if (times.length === 0 || times.some(isoTimeOf)) return;
  throw new ConnectorError(
    'config',
    `updatedAtField "${field}" holds ${JSON.stringify(times[0]).slice(0, 60)}, which is not ` +
      'ISO 8601, an RFC 822 date or Unix time. Choose another field, or leave it out.',
  );
}

/** Throws for a config that the first pages show to be wrong. */
export function checkSample(pages: RecordPage[], config: RestConfig): void {
  const records = pages.flatMap((page) => page.records);
  checkMapping(records, config, { every: true });
  if (config.idField) checkIds(pages[0]?.records ?? [], config, config.idField);
  if (config.updatedAtField) checkTimes(records, config.updatedAtField);
  const [first, second] = pages;
  if (second && second.next === first?.next && second.hint?.more !== false) throw endless(config);
  const incomplete = pages.at(-1)?.incomplete;
  if (incomplete) throw new ConnectorError('config', incomplete);
}
