import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { OCR_CONCURRENCY } from '../../src/engine/extraction/recognizer.js';
import { Jobs } from '../../src/infra/jobs/jobs.js';
import { Settings } from '../../src/infra/settings/settings.js';
import { KeysService } from '../../src/modules/auth/keys.service.js';
import { TenantsService } from '../../src/modules/auth/tenants.service.js';
import { BlobStore, randomAddress } from '../../src/modules/documents/blobs/blob-store.js';
import { StoredDocuments } from '../../src/modules/documents/stored-documents.js';
import { backUp } from '../../src/modules/operations/backup/back-up.js';
import { restoreBackup } from '../../src/modules/operations/backup/restore.js';
import { OcrPages } from '../../src/modules/runs/rereading/ocr-pages.js';
import { UpgradeWorker } from '../../src/modules/runs/rereading/upgrade-worker.js';
import { RUN_JOB } from '../../src/modules/runs/run-queue.js';
import { ExtractionJobs } from '../../src/modules/runs/spreading/extraction-jobs.js';
import { ExtractionJobsRepository } from '../../src/modules/runs/spreading/extraction-jobs.repository.js';
import { Parsers } from '../../src/modules/runs/spreading/parsers.js';
import { Peers } from '../../src/modules/runs/spreading/peers.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { docx } from '../support/generated-files.js';
import { pdfOfPages, pictureOf, scanOf } from '../support/generated-scans.js';
import { startHeadwater } from '../support/headwater.js';
import { heavyPdf } from '../support/heavy-pdf.js';
import { MemoryRemote } from '../support/memory-connector.js';
import { blobFiles, page } from '../support/originals.js';
import { query, scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

let main, other, api, database;
/** The names of the files that each process's parsers were given. */
let readBy;
/** Runs before the other worker's parser does. */
let beforeParsing;

function watchParsers({ app }, name) {
  const { extractor } = app.get(Parsers);
  const { extract } = extractor;
  extractor.extract = async (input, signal, owner) => {
    readBy[name].push(input.name);
    if (name === 'other') await beforeParsing?.(signal);
    return extract(input, signal, owner);
  };
}

/** Lets the parsers of the worker that has the runs look busy, or free again. */
const setBusy = (isBusy) => (main.app.get(Parsers).files.own += isBusy ? 1000 : -1000);
const jobsLeft = () => database.query('SELECT id FROM extraction_jobs');
const untilAborted = (signal) => new Promise((end) => signal.addEventListener('abort', end));

beforeAll(async () => {
  main = await startHeadwater({ HEADWATER_LEASE_SECONDS: '3' });
  ({ api, database } = main);
  other = await startHeadwater(main.env, { api: false, worker: true });
  await other.app.get(Jobs).stop(RUN_JOB);
  for (const { app } of [main, other])
    for (const name of ['ocr', 'reader-upgrade']) await app.get(Jobs).stop(name);
  watchParsers(main, 'main');
  watchParsers(other, 'other');
});

beforeEach(async () => {
  [readBy, beforeParsing] = [{ main: [], other: [] }, undefined];
  setBusy(true);
  await until(() => main.app.get(Peers).freeParsers > 0);
});

afterEach(() => setBusy(false));

/** What a sync stores of a file, without what differs between sources. */
async function readingOf(key, bytes) {
  const { source } = await main.addSyncedSource({ [key]: bytes });
  const [{ id, status, text, mediaType, metadata, warnings, error }] = await api.documents(source);
  const chunks = status === 'ready' ? await api.list(`/v1/documents/${id}/chunks`) : [];
  await api.delete(`/v1/sources/${source.id}`);
  await until(
    async () => (await database.query('SELECT FROM documents WHERE id = $1', [id])).length === 0,
  );
  const spans = chunks.map(({ text, location }) => ({ text, location }));
  return { status, text, mediaType, metadata, warnings, error, spans };
}

async function scanWithText() {
  const scan = pdfOfPages([{ text: 'Keys are returned' }, { picture: await pictureOf('Rent') }]);
  return Buffer.concat([scan, Buffer.alloc(40_000, '\n')]);
}

describe('a worker whose parsers are busy', () => {
  it.each([
    ['a PDF', 'a.pdf', () => heavyPdf(['First page', 'Second page'], 600_000), { status: 'ready' }],
    ['a Word file', 'a.docx', () => docx(randomBytes(40_000)), { status: 'ready' }],
    ['a scan', 'scan.pdf', scanWithText, { warnings: [{ code: 'ocr_pending' }] }],
    [
      'a damaged file',
      'bad.pdf',
      () => `%PDF-1.4 ${'x'.repeat(40_000)}`,
      { error: { code: 'corrupt' } },
    ],
  ])('gets from another worker just what it would make of %s', async (_, key, make, expected) => {
    const bytes = await make();

    const handedOver = await readingOf(key, bytes);
    setBusy(false);
    const local = await readingOf(key, bytes).finally(() => setBusy(true));

    expect(readBy).toEqual({ main: [key], other: [key] });
    expect(handedOver).toMatchObject(expected);
    expect(handedOver).toEqual(local);
  });

  it('keeps small files and other formats to itself', async () => {
    const files = { 'a.pdf': heavyPdf(['Small'], 0), 'b.html': page('Long '.repeat(10_000)) };

    await main.addSyncedSource(files);

    expect([readBy.main.sort(), readBy.other]).toEqual([['a.pdf', 'b.html'], []]);
  });

  it('leaves no copy of a file whose original is not to be kept', async () => {
    const before = blobFiles(main.env);

    await main.addSyncedSource({ 'a.pdf': heavyPdf(['Private']) }, { keepOriginals: false });

    expect([readBy.other, await jobsLeft(), blobFiles(main.env)]).toEqual([['a.pdf'], [], before]);
  });

  it('shows a job in the metrics, keeps it out of a backup, and ends it with its run', async () => {
    const before = blobFiles(main.env);
    let stopped;
    beforeParsing = (signal) => (stopped = untilAborted(signal));
    const { source } = await main.addSource({ 'a.pdf': heavyPdf(['Cancelled']) });
    const run = await api.post(`/v1/sources/${source.id}/sync`);
    await until(() => readBy.other.length > 0);
    const metrics = await api.request('GET', '/metrics');
    const [file, copy] = [join(scratchFolder(), 'backup'), await freshEnvironment()];
    await backUp(new Settings(main.env), file);
    await restoreBackup(new Settings(copy), file);

    await api.post(`/v1/runs/${run.id}/cancel`);
    await stopped;

    expect(metrics.body).toContain('headwater_extractions_running 1');
    expect(await query(copy.DATABASE_URL, 'SELECT id FROM extraction_jobs')).toEqual([]);
    await until(() => blobFiles(main.env).length === before.length);
    expect([await jobsLeft(), await api.documents(source)]).toEqual([[], []]);
  });

  it('has stored documents read again by the other worker', async () => {
    const files = { 'a.pdf': heavyPdf(['Again A']), 'b.pdf': heavyPdf(['Again B']) };
    const { source } = await main.addSyncedSource(files);
    readBy.other = [];
    // Neither file is read until both are under way.
    beforeParsing = () =>
      until(() => jobsLeft().then(({ length }) => length + readBy.other.length > 2));

    await database.query('UPDATE documents SET reader_version = 0 WHERE source_id = $1', [
      source.id,
    ]);
    await database.query('UPDATE sources SET reader_version = 0 WHERE id = $1', [source.id]);
    await main.app.get(UpgradeWorker).upgrade(source.id, new AbortController().signal);

    expect(new Set(readBy.other)).toEqual(new Set(['a.pdf', 'b.pdf']));
    expect(await database.query('SELECT FROM documents WHERE reader_version = 0')).toEqual([]);
  });

  it('reads a file itself that the other worker fails at, and offers it no second time', async () => {
    beforeParsing = () => Promise.reject(new Error('The parser process was ended from outside.'));

    const { source } = await main.addSyncedSource({ 'a.pdf': heavyPdf(['Given back']) });

    expect(readBy).toEqual({ main: ['a.pdf'], other: ['a.pdf'] });
    expect(await api.texts(source)).toEqual({ 'a.pdf': 'Given back\n' });
  });
});

describe('extraction jobs', () => {
  const [tenantA, tenantB, a1, a2, b1] = Array.from({ length: 5 }, () => crypto.randomUUID());
  const add = (id, tenantId, sourceId, seconds = 60) => {
    const job = { id, tenantId, sourceId, team: 'none', request: Buffer.alloc(0) };
    return main.app.get(ExtractionJobsRepository).add(database, job, seconds);
  };

  afterEach(() => database.query('DELETE FROM extraction_jobs'));

  it('go to tenants in turn, and among the sources of each', async () => {
    for (const id of ['a1-1', 'a1-2', 'a1-3']) await add(id, tenantA, a1);
    await add('a2-1', tenantA, a2);
    for (const id of ['b1-1', 'b1-2']) await add(id, tenantB, b1);
    const claim = (team) => main.app.get(ExtractionJobsRepository).claimNext(database, team, 60);

    const order = [await claim('of another version')];
    while (order.length < 8) order.push((await claim('none'))?.id);

    expect(order).toEqual([undefined, 'a1-1', 'b1-1', 'a2-1', 'b1-2', 'a1-2', 'a1-3', undefined]);
  });

  it('are cleared with their files once nobody waits for them', async () => {
    const [id, blobs] = [randomAddress(), main.app.get(BlobStore)];
    await blobs.put({ hash: id, size: 1, data: Buffer.from('x') });
    await Promise.all([add(id, tenantA, a1, -1), add('wanted', tenantA, a1)]);

    await main.app.get(ExtractionJobs).clearUnwanted();

    await until(() => !blobFiles(main.env).some((path) => path.includes(id)));
    expect(await jobsLeft()).toEqual([{ id: 'wanted' }]);
  });
});

describe('OCR of one source', () => {
  it('is shared by the workers, down to the pages of a single scan', async () => {
    const first = await startHeadwater();
    const second = await startHeadwater(first.env, { api: false, worker: true });
    const [readers, pagesRead] = [new Set(), []];
    for (const { app } of [first, second]) {
      app.get(OcrPages)['recognizer'].recognize = async ({ page }) => {
        readers.add(app);
        pagesRead.push(page);
        // No page is done until both workers have one.
        await until(() => readers.size === 2);
        return { text: `Words of sheet ${page}` };
      };
    }
    const count = OCR_CONCURRENCY + 2;
    const scan = await scanOf(...Array.from({ length: count }, () => 'Unread'));

    const { source } = await first.addSyncedSource({ 'scan.pdf': scan });

    const text = await until(async () => (await first.api.texts(source))['scan.pdf']);
    await Promise.all([first.stop(), second.stop()]);
    const pages = Array.from({ length: count }, (_, index) => index + 1);
    expect(text.match(/\d+/g).map(Number)).toEqual(pages);
    expect(pagesRead.toSorted((a, b) => a - b)).toEqual(pages);
  });

  it('takes turns with that of other tenants and sources', async () => {
    const tenant = await main.app.get(TenantsService).ensure('scanning');
    const { key } = await main.app.get(KeysService).create(tenant, { name: 'A', role: 'admin' });
    const scan = await scanOf('Unread');
    const addScans = async (caller, names) => {
      const remote = new MemoryRemote();
      for (const name of names) remote.put(name, scan);
      const config = { remote: remote.name };
      await caller.sync(
        await caller.post('/v1/sources', { type: 'memory', config, schedule: null }),
      );
    };
    await addScans(api, ['a1.pdf', 'a2.pdf', 'a3.pdf']);
    await addScans(api, ['b1.pdf', 'b2.pdf', 'b3.pdf']);
    await addScans(api.as(key), ['c1.pdf', 'c2.pdf', 'c3.pdf']);

    const ids = await main.app.get(StoredDocuments).listAwaitingOcr(2);

    const rows = await database.query('SELECT id, key FROM documents');
    const sources = ids.map((id) => rows.find((row) => row.id === id).key[0]);
    expect(sources.toSorted()).toEqual(['a', 'b', 'c', 'c']);
    expect(sources.slice(0, 2).filter((name) => name === 'c')).toEqual(['c']);
  });
});

describe('a worker with a blob store of its own', () => {
  it('takes no files, and leaves an original that it lacks to the worker that has it', async () => {
    const env = { ...main.env, HEADWATER_DATA_DIR: scratchFolder() };
    const { source } = await main.addSyncedSource({ 'scan.pdf': await scanWithText() });
    const before = await api.documents(source);
    const apart = await startHeadwater(env, { api: false, worker: true });

    await apart.app.get(Jobs).runNow('ocr', before[0].id);

    expect(apart.app.get(Peers).team).not.toBe(main.app.get(Peers).team);
    expect(before).toMatchObject([{ warnings: [{ code: 'ocr_pending' }] }]);
    expect(await api.documents(source)).toEqual(before);
  });
});
