import { z } from 'zod';
import type { Choice } from '../../sdk/contract/connector.js';
import type { NotionApi } from './api.js';
import { isGone, notionPage } from './page.js';
import { titleIn } from './properties.js';
import { plainText, richText } from './rich-text.js';
import { parent } from './scope.js';

const dataSource = z.object({ parent, title: richText });

async function readFirstPage<Entry>(pages: AsyncIterable<{ results: Entry[] }>): Promise<Entry[]> {
  for await (const { results } of pages) return results;
  return [];
}

/** The databases and pages that were edited last, as far as one request for each goes. */
export async function discover(api: NotionApi): Promise<Choice[]> {
  const choices: Choice[] = [];
  for (const source of await readFirstPage(api.search('data_source', 'descending', dataSource))) {
    const value = source.parent.database_id;
    const label = plainText(source.title);
    if (value) choices.push({ field: 'roots', value, label, description: 'Database' });
  }
  for (const page of await readFirstPage(api.search('page', 'descending', notionPage))) {
    if (page.parent.database_id || isGone(page)) continue;
    choices.push({ field: 'roots', value: page.id, label: titleIn(page.properties) });
  }
  return choices;
}
