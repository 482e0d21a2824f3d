import { hash } from 'node:crypto';
import { ConnectorError } from '../../src/base/errors.js';
import { Jobs } from '../../src/infra/jobs/jobs.js';
import { Random } from '../chaos/random.js';
import { mailOf, zipOf } from '../support/containers.js';
import { docx, pdf, xlsx } from '../support/generated-files.js';
import { pdfOfPages } from '../support/generated-scans.js';
import { startHeadwater } from '../support/headwater.js';

const OPERATOR_KEY = 'an operator key that only tests use';
let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater({ HEADWATER_OPERATOR_KEY: OPERATOR_KEY });
  api = headwater.api;
  await headwater.app.get(Jobs).stop('ocr');
});

const POLLS = { abilities: { polls: true } };
const files = (folder, count, toContent, extension = 'md') =>
  Object.fromEntries(
    Array.from({ length: count }, (_, n) => [`${folder}/${n}.${extension}`, toContent(n)]),
  );
const notes = (folder, count) => files(folder, count, (n) => `Note ${n}`);

async function synced(contents, fields?) {
  const added = await headwater.addSource(contents, fields);
  const counts = async (options?) => (await api.sync(added.source, options)).counts;
  const put = (more) => Object.entries(more).forEach(([key, it]) => added.remote.put(key, it));
  const remove = (gone) => Object.keys(gone).forEach((key) => added.remote.remove(key));
  return { ...added, first: await counts(), counts, put, remove };
}

const reindex = async ({ id }) => api.ended(await api.post(`/v1/sources/${id}/reindex`));

describe('equal bytes', () => {
  it.each([{}, POLLS])('are not extracted again when a folder moves, in %j', async (fields) => {
    const reports = (folder) =>
      files(folder, 12, (n) => pdf(`Report ${n} of ${Object.keys(fields).length}`), 'pdf');
    const { source, first, counts, put, remove } = await synced(reports('old'), fields);
    const texts = Object.values(await api.texts(source));
    // A poll tells of the removals first, and on pages of their own.
    remove(reports('old'));
    put(reports('new'));

    expect(first).toMatchObject({ extracted: 12, reused: 0 });
    expect(await counts()).toMatchObject({ extracted: 0, reused: 12, deleted: 12, held: 0 });
    expect(Object.values(await api.texts(source))).toEqual(texts);
    expect(await api.get('/metrics')).toMatch(/items_total{type="memory",outcome="reused"} [1-9]/);
  });

  it('are extracted once in a first sync, and each again in a reindex', async () => {
    const { source, first } = await synced(files('a', 8, () => pdf('Eight copies'), 'pdf'));

    expect(first).toMatchObject({ added: 8, extracted: 1, reused: 7 });
    expect((await reindex(source)).counts).toMatchObject({ extracted: 8, reused: 0 });
  });

  it('are shared by the sources of a tenant, and with no other tenant', async () => {
    const contents = { 'a.pdf': pdf('Ours alone') };
    await synced(contents, { keepOriginals: false });
    const { source, remote, first } = await synced(
      { 'b.zip': zipOf(contents) },
      {
        extraction: { archives: true },
      },
    );
    const child = (await api.documents(source)).at(-1);
    const { adminKey } = await api.as(OPERATOR_KEY).post('/v1/tenants', { name: 'other' });
    const stranger = api.as(adminKey);
    remote.entries.clear();
    remote.put('a.pdf', contents['a.pdf']);
    const { type, config } = source;
    const theirs = await stranger.post('/v1/sources', { type, config, schedule: null });

    expect(first).toMatchObject({ extracted: 1, reused: 1 });
    expect(await api.get(`/v1/documents/${child.id}/original`)).toContain('Ours alone');
    expect((await stranger.sync(theirs)).counts).toMatchObject({ extracted: 1, reused: 0 });
  });

  it('give what a fresh extraction gives, under any name, type and settings', async () => {
    const picture = { width: 8, height: 8, data: Buffer.alloc(8 * 8, 128) };
    const scan = (text) => pdfOfPages([{ text }, { picture }]);
    const page = `<html><title>Caf\xe9</title><h1 id="a">Menu</h1>${'<p>Cr\xe8me br\xfbl\xe9e.</p>'.repeat(40)}`;
    const samples = [
      ['pdf', pdf('One line')],
      ['pdf', scan('OCR has read the next page')],
      ['pdf', scan('The next page waits')],
      ['docx', docx()],
      ['xlsx', xlsx()],
      ['html', Buffer.from(page, 'latin1')],
      ['csv', Buffer.from('name,price\nTea,3\n')],
      ['eml', Buffer.from(mailOf('See the file', { 'inside.pdf': pdf('One line') }))],
      ['zip', zipOf({ 'inside.docx': docx() })],
    ];
    await headwater.database.query(
      `INSERT INTO ocr_pages (tenant_id, content_hash, languages, page, text, attempts, claimed_until)
       SELECT id, $1, 'eng', 2, 'Recognized', 1, now() FROM tenants`,
      [hash('sha256', samples[1][1])],
    );
    const types = ['text/html; charset=koi8-r', 'text/html', 'text/plain', 'application/zip'];
    const read = async (source) => {
      const documents = await api.documents(source);
      const withChunks = documents.map(async ({ syncedAt: _syncedAt, ...document }) => ({
        ...document,
        chunks: (await api.request('GET', `/v1/documents/${document.id}/chunks`)).body.data,
      }));
      return Promise.all(withChunks);
    };

    let reused = 0;
    for (let seed = 0; seed < 4; seed += 1) {
      const random = new Random(`moves/${seed}`);
      const { source, remote } = await headwater.addSource(
        {},
        {
          extraction: { ocr: seed % 3 === 1 ? 'off' : 'auto', archives: seed % 2 === 1 },
          chunking: random.pick([null, { maxChars: 200 }, { maxChars: 500, overlapChars: 50 }]),
          keepOriginals: random.pick([true, false]),
        },
      );
      for (const [index, [extension, bytes]] of samples.entries()) {
        remote.put(`${index}.${extension}`, bytes);
        remote.put(`typed/${index}.${extension}`, bytes, { mediaType: random.pick(types) });
        remote.put(`named/${index}${random.pick(['', '.html', '.csv', '.json', '.doc'])}`, bytes);
      }
      reused += (await api.sync(source)).counts.reused;
      const documents = await read(source);

      expect((await reindex(source)).counts.reused).toBe(0);
      expect(documents).toEqual(await read(source));
    }
    expect(reused).toBeGreaterThan(25);
  }, 120_000);
});

describe.each([{}, POLLS])('the guard, in %j', (fields) => {
  /** The run's deletions, which its dry run must have predicted. */
  async function outcome(counts, options = {}) {
    const { deleted, held } = await counts({ ...options, dryRun: true });
    expect(await counts(options)).toMatchObject({ deleted, held });
    return { deleted, held };
  }

  it('lets a renamed folder go, and holds what went beside it', async () => {
    const { counts, put, remove } = await synced(notes('old', 40), fields);
    remove(notes('old', 40));
    put(notes('new', 15));

    expect(await outcome(counts)).toEqual({ deleted: 15, held: 25 });
  });

  it('does not count moved files against an allowance', async () => {
    const { counts, put, remove } = await synced(notes('old', 40), fields);
    remove(notes('old', 40));
    put(notes('new', 15));

    expect(await outcome(counts, { allowDeletions: 25 })).toEqual({ deleted: 40, held: 0 });
  });

  it('lets held documents go when their content arrives later', async () => {
    const { counts, put, remove } = await synced(notes('old', 12), fields);
    remove(notes('old', 12));
    expect(await outcome(counts)).toEqual({ deleted: 0, held: 12 });
    put(notes('new', 12));

    expect(await outcome(counts)).toEqual({ deleted: 12, held: 0 });
  });

  it('lets a folder go that was copied before an earlier run', async () => {
    const { counts, put, remove } = await synced(notes('old', 12), fields);
    put(notes('new', 12));
    await counts();
    remove(notes('old', 12));

    expect(await outcome(counts)).toEqual({ deleted: 12, held: 0 });
  });

  it('holds a mass loss although a part of it had duplicates all along', async () => {
    const letters = files('letters', 16, (n) => `Letter ${n}`);
    const lost = { ...notes('live', 12), ...letters };
    const { counts, remove } = await synced({ ...lost, ...notes('spare', 12) }, fields);
    remove(lost);

    expect(await outcome(counts)).toEqual({ deleted: 0, held: 28 });
    expect(await outcome(counts, { prune: true })).toEqual({ deleted: 0, held: 28 });
  });

  it('does not take one survivor for many equal files, in any later run either', async () => {
    const forms = (folder, count) => files(folder, count, () => 'An empty form');
    const { counts, put, remove } = await synced(forms('old', 12), fields);
    remove(forms('old', 12));
    put(forms('new', 1));

    expect(await outcome(counts)).toEqual({ deleted: 0, held: 12 });
    expect(await outcome(counts, { prune: true })).toEqual({ deleted: 0, held: 12 });
  });

  it('takes no content of another source, or of a failed document, for a twin', async () => {
    await synced(notes('new', 12));
    const contents = { ...notes('old', 12), ...notes('copy', 12) };
    const guard = { ...fields, deletion: { maxPercent: 25 } };
    const { remote, counts, put, remove } = await synced(contents, guard);
    remove(notes('old', 12));
    put(files('copy', 12, () => 'Edited'));
    remote.beforeFetch = () => Promise.reject(new ConnectorError('remote', 'It is down.'));

    expect(await outcome(counts)).toEqual({ deleted: 0, held: 12 });
  });
});
