import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FakeQdrant, QDRANT_KEY } from '../../test/destinations/fake-qdrant.js';
import { StandInEmbedder } from '../../test/destinations/stand-in-embedder.js';
import { pdf } from '../../test/support/generated-files.js';
import { atEnd, scratchFolder } from '../../test/support/scratch.js';
import { until } from '../../test/support/until.js';
import { atMost, note, noteRun, requireCounts } from '../rig/report.js';
import { startSubject } from '../rig/subject.js';

const SETTLE_MS = 600_000;

/** The embedder counts what it is asked for, and the run what it gives a parser. */
export async function moved(files = Number(process.env.BENCH_MOVED_FILES ?? 10_000)) {
  const path = scratchFolder();
  mkdirSync(join(path, 'old'));
  for (let number = 0; number < files; number += 1) {
    writeFileSync(join(path, 'old', `${number}.pdf`), pdf(`Invoice ${number} is due in March`));
  }
  const [embedder, qdrant] = [await new StandInEmbedder().start(), new FakeQdrant()];
  await qdrant.start();
  atEnd(() => Promise.all([embedder.server.close(), qdrant.server.close()]));
  const { api, add, sync } = await startSubject({ HEADWATER_FOLDER_ROOTS: path });

  const source = await add({ type: 'folder', config: { path } });
  const first = await sync(source);
  requireCounts(first, { added: files, extracted: files });
  const { id } = await api.post('/v1/destinations', {
    type: 'qdrant',
    config: { url: qdrant.server.url, apiKey: QDRANT_KEY, collection: 'moved' },
    embedding: embedder.config,
  });
  const settle = (deleted) =>
    until(async () => {
      const { error, pending, counts } = await api.get(`/v1/destinations/${id}`);
      if (error) throw new Error(error.message);
      const rows = qdrant.find('moved')?.points.size;
      return pending === 0 && counts.deleted === deleted && rows === files;
    }, SETTLE_MS);
  await settle(0);
  const embedded = embedder.inputs.length;

  renameSync(join(path, 'old'), join(path, 'new'));
  const second = await sync(source);
  requireCounts(second, { added: files, deleted: files, held: 0 });
  await settle(files);

  noteRun(`${files} PDFs, the first sync`, first);
  note('Embedded', embedded);
  noteRun('The same, moved to another folder', second);
  note('Reused', second.counts.reused);
  atMost(0, 'Extracted', second.counts.extracted);
  atMost(0, 'Embedded', embedder.inputs.length - embedded);
}
