import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Jobs } from '../../src/infra/jobs/jobs.js';
import { OcrWorker } from '../../src/modules/runs/rereading/ocr-worker.js';
import { runHeadwater } from '../support/command.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { zip } from '../support/generated-files.js';
import { pdfOfPages, pictureOf, png, scanOf } from '../support/generated-scans.js';
import { startHeadwater } from '../support/headwater.js';
import { runMaintenance } from '../support/originals.js';
import { scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

const RENT = 'The rent rises to 940 euros in March';
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const hashOf = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** The source's documents, once none awaits OCR. */
const settled = (api, source) =>
  until(async () => {
    const documents = await api.documents(source);
    return !documents.flatMap(codesOf).includes('ocr_pending') && documents;
  }, 120_000);

async function startWithoutOcr() {
  const headwater = await startHeadwater();
  await headwater.app.get(Jobs).stop('ocr');
  return headwater;
}

describe('OCR in a service', () => {
  let headwater;
  beforeAll(async () => (headwater = await startHeadwater()));

  const pagesOf = (bytes) =>
    headwater.database.query('SELECT * FROM ocr_pages WHERE content_hash = $1', [hashOf(bytes)]);

  it('stores what it can at once, and sends the rest through the feed after a restart', async () => {
    const first = await startWithoutOcr();
    const mixed = pdfOfPages([{ text: 'Keys are returned' }, { picture: await pictureOf(RENT) }]);
    const files = { 'mixed.pdf': mixed, 'only.pdf': await scanOf('Pets are welcome') };
    const { source, reader } = await first.addSource(files, { keepOriginals: false });
    const run = await first.api.sync(source);
    const before = (await reader.catchUp()).map(({ document }) => document);
    await first.stop();

    const { api } = await startHeadwater(first.env);
    const [document] = await settled(api, source);
    const after = api.reader({ knowledgeBase: source.knowledgeBase });
    after.cursor = reader.cursor;
    await after.catchUp();

    expect(run).toMatchObject({ status: 'succeeded', counts: { added: 2 } });
    expect(before.map(codesOf)).toEqual([['ocr_pending'], ['ocr_pending']]);
    expect(reader.texts).toEqual({
      'mixed.pdf': expect.stringContaining('Keys are'),
      'only.pdf': '',
    });
    expect(after.texts).toEqual({
      'mixed.pdf': `${reader.texts['mixed.pdf']}\n${RENT}\n`,
      'only.pdf': 'Pets are welcome\n',
    });
    expect(await api.list(`/v1/documents/${document.id}/chunks`)).toMatchObject([
      { text: 'Keys are returned', location: { pages: [1, 1] } },
      { text: expect.stringContaining(RENT), location: { pages: [2, 2] } },
    ]);
    expect((await api.request('GET', `/v1/documents/${document.id}/original`)).status).toBe(404);
  }, 180_000);

  it('reads equal bytes once, leaves no gap in a reindex, and forgets them with their documents', async () => {
    const { api, addSource, database } = headwater;
    const image = png(await pictureOf(RENT));
    const { source, reader } = await addSource(
      { 'a.png': image, 'b.png': image },
      { filter: { images: true } },
    );
    await api.sync(source);
    await settled(api, source);
    await reader.catchUp();

    await api.ended(await api.post(`/v1/sources/${source.id}/reindex`));
    await database.query("UPDATE ocr_pages SET claimed_until = now() - interval '2 days'");
    await runMaintenance(headwater);

    expect(reader.texts).toEqual({ 'a.png': `${RENT}\n`, 'b.png': `${RENT}\n` });
    expect(await reader.catchUp()).toEqual([]);
    expect(await pagesOf(image)).toMatchObject([{ attempts: 1 }]);

    await api.delete(`/v1/sources/${source.id}`);
    await runMaintenance(headwater);
    expect(await pagesOf(image)).toEqual([]);
  }, 180_000);

  it('reads a scan inside an archive, and gives its text to a later copy', async () => {
    const scan = await scanOf('Packed away');
    const files = { 'all.zip': zip({ 'scan.pdf': scan }) };
    const { source, remote } = await headwater.addSyncedSource(files, { keepOriginals: false });

    expect(await settled(headwater.api, source)).toMatchObject([
      { key: 'all.zip' },
      { key: 'all.zip!/scan.pdf', text: 'Packed away\n', warnings: [] },
    ]);

    remote.put('copy.pdf', scan);
    expect((await headwater.api.sync(source)).counts).toMatchObject({ extracted: 0, reused: 1 });
    expect(await headwater.api.texts(source)).toMatchObject({ 'copy.pdf': 'Packed away\n' });
  }, 180_000);

  it('gives up a page during which three workers died, and reads the others', async () => {
    const { api, addSource, database } = headwater;
    const scan = await scanOf('Never read', 'Second page');
    await database.query(
      "INSERT INTO ocr_pages SELECT id, $1, 'eng', 1, NULL, NULL, 3, now() FROM tenants",
      [hashOf(scan)],
    );
    const { source } = await addSource({ 'scan.pdf': scan });
    await api.sync(source);

    expect(await settled(api, source)).toMatchObject([
      {
        text: 'Second page\n',
        warnings: [{ code: 'unread_pages', message: expect.stringMatching(/page 1\. .*3 times/) }],
      },
    ]);
  }, 180_000);

  it('names the unread pages while it is off, and reads them once it is on', async () => {
    const { api, addSyncedSource } = headwater;
    const files = { 'scan.pdf': await scanOf('Turned on') };
    const { source } = await addSyncedSource(files, { extraction: { ocr: 'off' } });
    const [off] = await api.documents(source);

    await api.patch(`/v1/sources/${source.id}`, { extraction: { ocr: 'auto' } });
    await api.sync(source);

    expect(codesOf(off)).toEqual(['unread_pages']);
    expect(await settled(api, source)).toMatchObject([{ text: 'Turned on\n', warnings: [] }]);
  }, 180_000);

  it('downloads only the PDFs with scans again when it is turned on', async () => {
    const files = {
      'scan.pdf': await scanOf('Turned on'),
      'text.pdf': pdfOfPages([{ text: RENT }]),
    };
    const { source, remote } = await headwater.addSyncedSource(files, {
      extraction: { ocr: 'off' },
    });

    await headwater.api.patch(`/v1/sources/${source.id}`, { extraction: { ocr: 'auto' } });
    await headwater.api.sync(source);

    expect(remote.fetched).toEqual(['scan.pdf']);
  }, 180_000);

  it('refuses a language that is not installed, and names its package', async () => {
    const { api, addSource } = headwater;
    const { source } = await addSource();
    const extraction = { languages: ['zzz'] };

    const patched = await api.request('PATCH', `/v1/sources/${source.id}`, { extraction });

    expect([patched.status, patched.body.detail]).toEqual([
      400,
      expect.stringContaining('npm install @tesseract.js-data/zzz'),
    ]);
    await expect(addSource({}, { extraction })).rejects.toThrow('extraction.languages');
  });
});

describe('a scan that waits for OCR', () => {
  let headwater;
  beforeAll(async () => (headwater = await startWithoutOcr()));

  const finish = ({ id }) =>
    headwater.app.get(OcrWorker).finish(id, new AbortController().signal, () => {});

  it('waits again after OCR was off for a moment between two syncs', async () => {
    const { api, addSyncedSource } = headwater;
    const { source } = await addSyncedSource({ 'scan.pdf': await scanOf(RENT) });

    await api.patch(`/v1/sources/${source.id}`, { extraction: { ocr: 'off' } });
    await finish(source);
    const off = await api.documents(source);
    await api.patch(`/v1/sources/${source.id}`, { extraction: { ocr: 'auto' } });
    await api.sync(source);

    expect(off.map(codesOf)).toEqual([['unread_pages']]);
    expect((await api.documents(source)).map(codesOf)).toEqual([['ocr_pending']]);
  }, 180_000);

  it('loses the original that was kept only for OCR when OCR is given up', async () => {
    const { api, addSyncedSource, database } = headwater;
    const { source } = await addSyncedSource(
      { 'scan.pdf': await scanOf(RENT) },
      { keepOriginals: false },
    );
    await database.query(
      `UPDATE sources SET extraction = extraction || '{"languages": ["zzz"]}' WHERE id = $1`,
      [source.id],
    );

    await finish(source);

    const [document] = await api.documents(source);
    expect(codesOf(document)).toEqual(['unread_pages']);
    expect((await api.request('GET', `/v1/documents/${document.id}/original`)).status).toBe(404);
  }, 180_000);
});

describe('OCR on the command line', () => {
  it('has sync name what was not read, also when nothing has changed', async () => {
    const config = { path: scratchFolder({ 'scan.pdf': await scanOf(RENT) }) };
    const source = { name: 'Scans', type: 'folder', config, extraction: { ocr: 'off' } };
    const file = join(scratchFolder({ 'source.json': JSON.stringify(source) }), 'source.json');
    const env = await freshEnvironment();

    await runHeadwater(['sync', file], env);

    expect(await runHeadwater(['sync', file], env)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('Partly read scan.pdf: Could not read page 1. OCR is off.'),
    });
  }, 180_000);

  it('makes sync and extract wait for the text, with progress', async () => {
    const folder = scratchFolder({ 'scan.pdf': await scanOf(RENT) });
    const out = scratchFolder({});

    const synced = await runHeadwater(['sync', folder, '--out', out], await freshEnvironment());
    const extracted = await runHeadwater(['extract', join(folder, 'scan.pdf')], {});

    const progress = { code: 0, stderr: expect.stringMatching(/OCR: .*reading page 1/) };
    expect(synced).toMatchObject(progress);
    expect(readFileSync(join(out, 'scan.pdf.md'), 'utf8')).toContain(RENT);
    expect(extracted).toMatchObject({ ...progress, stdout: `${RENT}\n` });
  }, 180_000);
});
