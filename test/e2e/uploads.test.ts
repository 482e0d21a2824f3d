import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { createClient } from '../../src/client/index.js';
import { Settings } from '../../src/infra/settings/settings.js';
import { backUp } from '../../src/modules/operations/backup/back-up.js';
import { restoreBackup } from '../../src/modules/operations/backup/restore.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { startHeadwater } from '../support/headwater.js';
import { ageBlobs, runMaintenance } from '../support/originals.js';
import { scratchFolder } from '../support/scratch.js';

let headwater,
  api,
  sources = 0;
beforeAll(async () => {
  headwater = await startHeadwater();
  api = headwater.api;
});

async function addSource(fields = {}, { api } = headwater) {
  const knowledgeBase = `uploads ${++sources}`;
  const given = { type: 'upload', config: {}, knowledgeBase, schedule: null, ...fields };
  const source = await api.post('/v1/sources', given);
  const path = (key) => `/v1/sources/${source.id}/documents/${key}`;
  async function put(key, body, { wait = 30, headers = {} } = {}) {
    const response = await fetch(`${api.url}${path(key)}?wait=${wait}`, {
      method: 'PUT',
      headers: { authorization: `Bearer ${api.key}`, ...headers },
      body,
      duplex: 'half',
    });
    return { status: response.status, body: await response.json() };
  }
  return { source, path, put, reader: api.reader({ knowledgeBase }) };
}

function form(fields) {
  const data = new FormData();
  for (const [name, value] of Object.entries(fields)) data.append(name, value as string);
  return data;
}

describe('an upload', () => {
  it('becomes a document, is replaced by its key, and announces nothing twice', async () => {
    const { put, reader } = await addSource();

    const first = await put('notes/a.md', '# One');
    await reader.catchUp();
    await put('notes%2Fa.md', Buffer.from('# One'));
    const repeated = await reader.catchUp();
    await put('notes/a.md', '# Two');
    await reader.catchUp();

    expect(first).toMatchObject({ status: 200, body: { key: 'notes/a.md', status: 'ready' } });
    expect(repeated).toEqual([]);
    expect(reader.texts).toEqual({ 'notes/a.md': '# Two' });
  });

  it("takes a form's description, which a later plain body keeps", async () => {
    const { put } = await addSource();
    const described = { title: 'Größe', url: 'https://docs.test/a', metadata: { team: 'hr' } };
    const fields = {
      ...described,
      metadata: '{"team":"hr"}',
      access: new Blob(['{"users":["A@b.test"]}']),
    };

    const first = await put('a.md', form({ file: new Blob(['One']), ...fields }));
    const second = await put('a.md', 'Two');

    const access = { public: false, users: ['a@b.test'], groups: [], domains: [] };
    expect(first.body).toMatchObject({ ...described, access });
    expect(second.body).toMatchObject({ ...described, access });
  });

  it('is sent and deleted by the client, under any key, with what it holds', async () => {
    const { source, reader } = await addSource({ deletion: { minCount: 0 } });
    const client = createClient(api);
    const key = `a b/100% ?#水/${'x'.repeat(900)}.zip`;

    await client.uploadDocument(source.id, key, zipSync({ 'a.txt': Buffer.from('Inside') }), {
      wait: 30,
    });
    await reader.catchUp();
    expect(reader.texts[`${key}!/a.txt`]).toBe('Inside');
    await client.deleteUpload(source.id, key);
    await api.sync(source, { reload: true });
    await reader.catchUp();

    expect(reader.texts).toEqual({});
    await expect(client.deleteUpload(source.id, key)).rejects.toMatchObject({ status: 404 });
  });

  it('stays deleted, however the deletion meets the run that reads it', async () => {
    const { source, put, path } = await addSource();

    await Promise.all(
      [0, 5, 10, 20, 40, 80].map(async (ms) => {
        await put(`${ms}.html`, `<p>${ms}</p>`, { wait: 0 });
        await new Promise((resolve) => setTimeout(resolve, ms));
        await api.delete(path(`${ms}.html`));
      }),
    );
    await api.sync(source);

    expect(await api.texts(source)).toEqual({});
  });

  it('is durable once answered, and outlives clearing, a backup and a reindex', async () => {
    const idle = await startHeadwater({}, { api: true, worker: false });
    const { source, put } = await addSource({ keepOriginals: false }, idle);
    const text = 'Word '.repeat(150_000).trim();
    const answer = await put('a.txt', text, { wait: 0 });
    await ageBlobs(idle);
    await runMaintenance(idle);
    const [file, env] = [join(scratchFolder(), 'backup'), await freshEnvironment()];
    await backUp(new Settings(idle.env), file);
    await restoreBackup(new Settings(env), file);

    const { api } = await startHeadwater(env);
    await api.sync(source);
    const reindex = await api.ended(await api.post(`/v1/sources/${source.id}/reindex`));

    expect(answer).toMatchObject({ status: 202, body: { key: 'a.txt', status: 'pending' } });
    expect(reindex).toMatchObject({ status: 'succeeded', counts: { downloaded: 1, deleted: 0 } });
    expect((await api.texts(source))['a.txt'] === text).toBe(true);
  });
});

describe('a bad upload', () => {
  it('is a 413 before its body is sent, where it declares its size', async () => {
    const { path } = await addSource({ filter: { maxBytes: 1000 } });
    const headers = { authorization: `Bearer ${api.key}`, 'content-length': 1001 };
    const sending = request(api.url + path('a.txt'), { method: 'PUT', headers });

    sending.flushHeaders();
    const [response] = await once(sending, 'response');
    sending.destroy();

    expect(response.statusCode).toBe(413);
  });

  it('is refused with its cause, and leaves the stored file and no spool behind', async () => {
    const { source, put } = await addSource({ filter: { maxBytes: 700_000, exclude: ['*.tmp'] } });
    await put('a.txt', 'Kept');
    const [fitting, large] = [600_000, 900_000].map((size) => new Blob([Buffer.alloc(size, 'a')]));
    const cutForm = '--x\r\nContent-Disposition: form-data; name="file"\r\n\r\nCut';
    const asForm = (type) => ({ headers: { 'content-type': `multipart/form-data${type}` } });

    const answers = [
      await put('a.txt', large.stream()),
      await put('a.txt', form({ file: large })),
      await put('a.txt', form({ title: 'No file' })),
      await put('a.txt', form({ file: fitting, other: fitting })),
      await put('a.txt', form({ file: fitting, metadata: '{' })),
      await put('a.txt', form({ file: fitting, access: '{"user":[]}' })),
      await put('a.txt', form({ file: fitting, titel: 'A' })),
      await put('a.txt', form({ file: fitting, url: 'javascript:alert(1)' })),
      await put('a.txt', cutForm, asForm('; boundary=x')),
      await put('a.txt', cutForm, asForm('')),
      await put('a%00.txt', 'A'),
      await put('x'.repeat(1025), 'A'),
      await put('a.tmp', 'A'),
    ];

    expect(answers.map(({ status, body }) => `${status} ${body.detail}`)).toEqual(
      [
        ...[
          /^413 .*maxBytes/,
          /^413 .*maxBytes/,
          /^400 file: This field is required/,
          /^400 .*only one file/,
        ],
        ...[/^400 metadata/, /^400 access.user/, /^400 titel/, /^400 url/],
        ...[/^400 The form/, /^400 The form/, /^400 key/, /^400 key/, /^422 .*filter/],
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    await api.sync(source);
    expect(await api.texts(source)).toEqual({ 'a.txt': 'Kept' });
    expect(readdirSync(new Settings(headwater.env).inDataDir('spool'))).toEqual([]);
  });

  it('is refused by a paused source, and by one of another type', async () => {
    const { source, put } = await addSource();
    await api.post(`/v1/sources/${source.id}/pause`);
    const other = await headwater.addSyncedSource({ a: 'A' });
    const path = `/v1/sources/${other.source.id}/documents/a`;

    expect((await put('a.txt', 'A')).body.code).toBe('paused');
    expect((await api.request('PUT', path, 'B')).body.code).toBe('not_upload');
    expect((await api.request('DELETE', path)).body.code).toBe('not_upload');
  });
});
