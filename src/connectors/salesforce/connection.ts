import { ConnectorError } from '../../base/errors.js';
import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import { neverConfirmed, testParts } from '../../sdk/parts/checked.js';
import { missingPart, requireReadable } from '../../sdk/parts/choose.js';
import { listingsOf } from '../../sdk/parts/connection.js';
import type { UnreadablePart } from '../../sdk/parts/part.js';
import { SalesforceApi } from './api.js';
import { Articles } from './articles.js';
import { Cases } from './cases.js';
import type { SalesforceConfig } from './config.js';
import { isSameName, listObjects, type SObject } from './describe.js';
import { Records } from './records.js';

/** An org can rename `Knowledge__kav`, and an older one has several types of article. */
const isArticleType = ({ name }: SObject) => name.endsWith('__kav');
/** What Salesforce keeps beside each object. */
const COMPANION = /(Share|History|Feed|ChangeEvent|__mdt|__ka|Stat)$/;

function missingObject(name: string, advice: string): UnreadablePart {
  const message = `The org has no such object, or the user may not read it. ${advice}`;
  return missingPart({ id: name, label: `object ${name}` }, message);
}

export function connect(config: SalesforceConfig, context: ConnectorContext): Connection {
  const api = new SalesforceApi(config, context);

  function toPart(object: SObject, visible: SObject[]): Records {
    if (isArticleType(object)) return new Articles(api, object);
    return object.name === 'Case' ? new Cases(api, object, visible) : new Records(api, object);
  }

  function listWanted(visible: SObject[]): { name: string; advice: string }[] {
    const articleTypes = visible.filter(isArticleType).map(({ name }) => name);
    const names = {
      articles: articleTypes.length > 0 ? articleTypes : ['Knowledge__kav'],
      cases: ['Case'],
    };
    const ofContent = config.content.flatMap((kind) =>
      names[kind].map((name) => ({ name, advice: `Or take "${kind}" out of "content".` })),
    );
    return [...ofContent, ...config.objects.map((name) => ({ name, advice: 'Check "objects".' }))];
  }

  async function list(): Promise<(Records | UnreadablePart)[]> {
    const visible = await listObjects(api);
    const wanted = listWanted(visible);
    if (wanted.length === 0)
      throw new ConnectorError('config', 'Name something to sync in "content" or "objects".');
    // A misspelt name would otherwise sync the records that its condition was to keep out.
    for (const name of Object.keys({ ...config.where, ...config.fields })) {
      if ([...visible, ...wanted].some((one) => isSameName(one.name, name))) continue;
      throw new ConnectorError(
        'config',
        `"where" or "fields" names ${name}, which is not an object.`,
      );
    }
    const parts = wanted.map(({ name, advice }) => {
      const object = visible.find((one) => isSameName(one.name, name));
      return object ? toPart(object, visible) : missingObject(name, advice);
    });
    return [...new Map(parts.map((part) => [part.id, part])).values()];
  }

  return {
    ...listingsOf<Records>({
      list,
      load: (records, checkpoint) => records.load(checkpoint),
      poll: (records, cursor) => records.poll(cursor),
      snapshot: (records) => records.snapshot(),
      confirmGone: neverConfirmed,
    }),
    async test() {
      const parts = await list();
      requireReadable(parts);
      await testParts('object', parts);
    },
    async discover() {
      const objects = (await listObjects(api)).filter(({ name }) => !COMPANION.test(name));
      return objects.map(({ name, label }) => ({ field: 'objects', value: name, label }));
    },
  };
}
