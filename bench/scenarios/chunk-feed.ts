import { startBuckets } from '../rig/buckets.js';
import { atMost, note, requireCounts } from '../rig/report.js';
import { startSubject } from '../rig/subject.js';
import { percentile, timed } from '../rig/usage.js';

const TURNS = 5;
/** A turn reads this much of each document's feed, so that both are timed as long. */
const MB_PER_TURN = 20;

/** Reads the whole chunk feed of one document, in pages of the default size. */
export async function chunkFeed() {
  const buckets = await startBuckets();
  const { api, add, sync, sql } = await startSubject();

  async function addDocument(megabytes) {
    const knowledgeBase = `mb${megabytes}`;
    const source = await add({ ...buckets.source(`${knowledgeBase}-1`), knowledgeBase });
    requireCounts(await sync(source), { added: 1 });
    return { knowledgeBase, megabytes, times: [] };
  }

  async function readFeed({ knowledgeBase, megabytes }) {
    const path = `/v1/changes?unit=chunk&knowledgeBase=${knowledgeBase}`;
    let chars = 0;
    for (let page; page?.hasMore !== false;) {
      page = await api.get(page ? `${path}&cursor=${page.nextCursor}` : path);
      for (const { chunk } of page.data) chars += chunk.text.length;
    }
    if (chars < megabytes * 0.99e6) throw new Error(`The feed gave only ${chars} characters.`);
  }

  const documents = [await addDocument(2), await addDocument(20)];
  // As autovacuum does within a minute.
  await sql('ANALYZE');
  for (let turn = 0; turn < TURNS; turn += 1) {
    for (const document of documents) {
      const reads = MB_PER_TURN / document.megabytes;
      const { seconds } = await timed(async () => {
        for (let read = 0; read < reads; read += 1) await readFeed(document);
      });
      document.times.push(seconds / reads);
    }
  }
  const [small, large] = documents.map(({ times }) => percentile(times, 0.5));
  note('Chunk feed of a 2 MB document', small * 1000, ' ms');
  note('Of a 20 MB document', large * 1000, ' ms');
  atMost(12, 'The larger against the smaller', large / small, '×');
}
