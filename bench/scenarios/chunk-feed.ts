import { startBuckets } from '../rig/buckets.js';
import { atMost, note, requireCounts } from '../rig/report.js';
import { startSubject } from '../rig/subject.js';
import { percentile, timed } from '../rig/usage.js';

const TURNS = 7;

/** Reads the whole chunk feed of one document, in pages of the default size. */
export async function chunkFeed() {
  const buckets = await startBuckets();
  const { api, add, sync } = await startSubject();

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
  for (let turn = 0; turn < TURNS; turn += 1) {
    for (const document of documents) {
      document.times.push((await timed(() => readFeed(document))).seconds);
    }
  }
  const [small, large] = documents.map(({ times }) => percentile(times, 0.5));
  note('Chunk feed of a 2 MB document', small * 1000, ' ms');
  note('Of a 20 MB document', large * 1000, ' ms');
  atMost(12, 'The larger against the smaller', large / small, '×');
}
