import { join } from 'node:path';
import { TextsRepository } from '../../src/modules/documents/texts.repository.js';
import { Settings } from '../../src/infra/settings/settings.js';
import { backUp } from '../../src/modules/operations/backup/back-up.js';
import { restoreBackup } from '../../src/modules/operations/backup/restore.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { startHeadwater } from '../support/headwater.js';
import { originalsOf } from '../support/originals.js';
import { scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

const section = (n) =>
  `## "Teil" \\ {${n}}\n\n| Name | NULL |\n| --- | --- |\n${`| 水 🌊 ${n} | für alle |\n`.repeat(120)}`;
const sections = (count, first = 0) =>
  Array.from({ length: count }, (_, n) => section(first + n)).join('\n');
const TEXTS = {
  'large.md': sections(60),
  'limit.txt': 'x'.repeat(65_536),
  'over.txt': 'x'.repeat(65_537),
  'small.md': sections(1),
};

let headwater;
beforeAll(async () => (headwater = await startHeadwater()));

/** All that a reader can learn of the source's texts. */
async function readAll({ api }, source) {
  const { knowledgeBase } = source;
  const feed = api.reader({ knowledgeBase, unit: 'chunk', detail: 'full' });
  await feed.catchUp();
  const chunks = {};
  for (const { id, key } of await api.documents(source)) {
    chunks[key] = await api.list(`/v1/documents/${id}/chunks`, { limit: '50' });
  }
  const [texts, originals] = [await api.texts(source), await originalsOf(api, source)];
  return { texts, originals, chunks, feed: feed.replica, cursor: feed.cursor };
}

async function keysInBlocks({ database }, source) {
  const rows = await database.query(
    `SELECT DISTINCT key FROM documents JOIN text_blocks ON document_id = id
     WHERE source_id = $1 ORDER BY key`,
    [source.id],
  );
  return rows.map(({ key }) => key);
}

/** As 0.1.0 stored them: each text whole in its row, with its chunks. */
async function storeWhole(source) {
  for (const { id, key } of await headwater.api.documents(source)) {
    await headwater.database.query(
      `UPDATE texts SET markdown = $2, bytes_in_blocks = NULL, chunks = (
         SELECT jsonb_agg(details::jsonb || jsonb_build_object(
           'id', id, 'start', start, 'end', start + length) ORDER BY position)
         FROM large_text_chunks WHERE document_id = $1)
       WHERE document_id = $1 AND markdown IS NULL`,
      [id, TEXTS[key]],
    );
  }
  expect(await keysInBlocks(headwater, source)).toEqual([]);
}

it('serves the same from blocks, from whole rows, and from a backup of both once they are split', async () => {
  const { source } = await headwater.addSyncedSource(TEXTS);
  const { source: untouched } = await headwater.addSyncedSource(TEXTS);
  const served = await readAll(headwater, source);
  expect([served.texts, served.originals]).toEqual([TEXTS, TEXTS]);
  expect(await keysInBlocks(headwater, source)).toEqual(['large.md', 'over.txt']);

  await storeWhole(source);
  expect(await readAll(headwater, source)).toEqual(served);

  const [file, env] = [join(scratchFolder(), 'backup'), await freshEnvironment()];
  await backUp(new Settings(headwater.env), file);
  await restoreBackup(new Settings(env), file);
  const restored = await startHeadwater(env);
  await until(async () => (await keysInBlocks(restored, source)).length === 2);
  expect(await readAll(restored, source)).toEqual({ ...served, cursor: expect.any(String) });
  expect(await restored.api.texts(untouched)).toEqual(TEXTS);
});

it('cuts anew and replaces a large text that is not split yet', async () => {
  const { api } = headwater;
  const { source, remote } = await headwater.addSyncedSource(TEXTS);
  await storeWhole(source);

  await api.patch(`/v1/sources/${source.id}`, { chunking: { maxChars: 50_000 } });
  await api.ended((await api.get(`/v1/sources/${source.id}`)).lastRun);
  expect((await readAll(headwater, source)).chunks['over.txt']).toHaveLength(2);

  remote.put('large.md', sections(50, 5));
  await api.sync(source);
  const { texts, chunks, feed } = await readAll(headwater, source);
  expect(texts).toEqual(remote.texts);
  expect(new Set(feed.keys())).toEqual(
    new Set(
      Object.values(chunks)
        .flat()
        .map(({ id }) => id),
    ),
  );
});

it('announces only the chunks around an edit of a large text', async () => {
  const { source, remote } = await headwater.addSyncedSource({ 'a.md': sections(60) });
  const query = `unit=chunk&detail=full&limit=1000&knowledgeBase=${source.knowledgeBase}`;
  const { nextCursor } = await headwater.api.get(`/v1/changes?${query}`);

  remote.put('a.md', `${sections(60)}\nThe end.`);
  await headwater.api.sync(source);

  const { data } = await headwater.api.get(`/v1/changes?${query}&cursor=${nextCursor}`);
  expect(data.length).toBeLessThanOrEqual(2);
  expect(data[0].chunk.text).toContain('The end.');
});

it('reads one version of a text that is replaced between any two statements', async () => {
  const versions = [sections(60), sections(70, 100)];
  const { source, remote } = await headwater.addSyncedSource({ 'a.md': versions[0] });
  const [{ id }] = await headwater.api.documents(source);
  const sql = {
    async query(text, values) {
      const rows = await headwater.database.query(text, values);
      remote.put('a.md', versions[1]);
      await headwater.api.sync(source);
      return rows;
    },
  };

  const [{ markdown }] = await headwater.app.get(TextsRepository).findWithLayout(sql, [id]);
  expect(markdown.toString() === versions[0]).toBe(true);
});
