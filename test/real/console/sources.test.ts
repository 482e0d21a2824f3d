import { ADMIN_KEY } from '../../support/api.js';
import { until } from '../../support/until.js';
import { useConsole } from './driver.js';
import { bucketOf, guardedApi, site, stall } from './remotes.js';

const ui = useConsole();

const rowsOf = (table) => ui.find('table', table).locator('tbody tr');

describe('signing in', () => {
  it('refuses a wrong key and a reader, and leads a first admin to the connectors', async () => {
    await ui.open();
    await ui.enterKey('no key at all');
    await ui.sees('The key is wrong');
    await ui.enterKey((await ui.api.post('/v1/keys', { role: 'reader' })).key);
    await ui.sees('This request needs an admin key');
    await ui.enterKey(ADMIN_KEY);
    await ui.find('heading', 'Add a source').waitFor();
    expect(await ui.page.evaluate(() => Object.values(localStorage))).not.toContain(ADMIN_KEY);

    await ui.click('Sign out');
    await ui.find('heading', 'Sign in').waitFor();
  });

  it('asks again once the key is revoked', async () => {
    const { id, key } = await ui.api.post('/v1/keys', { role: 'admin' });
    await ui.open('sources');
    await ui.enterKey(key);
    await ui.sees('No sources yet');
    await ui.api.delete(`/v1/keys/${id}`);
    await ui.find('heading', 'Sign in').waitFor();
  });
});

describe('a source', () => {
  it('is added, tested, synced, read, pruned and reindexed from the browser', async () => {
    const s3 = await bucketOf(20);
    await ui.signIn();
    await ui.fill({ 'Search connectors': 's3' });
    await ui.click(/^S3/, 'link');
    await ui.fill({
      Bucket: 'docs',
      Endpoint: s3.endpoint,
      'Access key ID': s3.accessKeyId,
      'Secret access key': 'not the secret',
      Name: 'Notes',
    });
    await ui.click('Test connection');
    await ui.sees('The connection does not work');
    await ui.fill({ 'Secret access key': s3.secretAccessKey });
    await ui.click('Test connection');
    await ui.sees('The connection works');

    await ui.click('Browse');
    await ui.click('notes/', 'radio');
    await ui.click('Done');
    expect(await ui.field('Prefix').inputValue()).toBe('notes/');
    await ui.click('Preview');
    await ui.find('heading', 'Note 1').waitFor();
    await ui.page.keyboard.press('Escape');
    expect(await ui.api.list('/v1/sources')).toEqual([]);

    const release = stall(s3);
    await ui.click('Add source');
    await ui.sees('20 listed');
    release();
    await ui.sees('Healthy');
    await ui.sees('20 added');

    await ui.click('Documents', 'tab');
    await ui.fill({ 'Search titles and keys': '17' });
    await until(async () => (await rowsOf('Documents').count()) === 1);
    await rowsOf('Documents').getByRole('link').click();
    expect(await ui.page.locator('.markdown strong').textContent()).toBe('bold');
    await ui.click('Chunks', 'tab');
    await ui.sees('Some **bold** text.');
    expect(await ui.downloadedBy('Download original')).toEqual({
      name: '17.md',
      text: '# Note 17\n\nSome **bold** text.',
    });

    const [source] = await ui.api.list('/v1/sources');
    for (let n = 1; n <= 15; n++) s3.remove(`notes/${n}.md`);
    await ui.click('Notes', 'link');
    await ui.click('Sync now');
    await ui.click('Review', 'link');
    await until(async () => (await rowsOf('Held deletions').count()) === 15);
    await ui.click('Delete 15 documents');
    await ui.sees('15 deleted');
    expect(await ui.api.documents(source)).toHaveLength(5);

    s3.resetCounts();
    await ui.menu('Reindex');
    await ui.click('Reindex');
    await rowsOf('Runs').filter({ hasText: 'Reindex' }).getByText('Succeeded').waitFor();
    expect(s3.counts.get).toBe(5);
  });

  it('deletes only the held documents that were on screen', async () => {
    const s3 = await bucketOf(40);
    const source = await ui.synced({ type: 's3', config: s3.config, deletion: { maxPercent: 10 } });
    for (let n = 1; n <= 12; n++) s3.remove(`notes/${n}.md`);
    await ui.api.sync(source);
    await ui.signIn(`sources/${source.id}/held`);
    await ui.find('button', 'Delete 12 documents').waitFor();

    for (let n = 13; n <= 30; n++) s3.remove(`notes/${n}.md`);
    await ui.api.sync(source);
    await ui.sees('The held deletions have changed');
    await ui.click('Delete 12 documents');
    await ui.sees('12 deleted');
    expect(await ui.api.documents(source)).toHaveLength(28);
  });

  it('has a dry run with a searchable log, and can be cancelled, paused and deleted', async () => {
    const s3 = await bucketOf(3);
    s3.put('broken.pdf', '%PDF-1.4 and no more');
    const source = await ui.synced({ name: 'Notes', type: 's3', config: s3.config });
    await ui.signIn(`sources/${source.id}/failed`);
    await rowsOf('Documents').filter({ hasText: 'broken.pdf' }).getByText('Corrupt').waitFor();

    s3.put('new.md', 'New');
    await ui.menu('Dry run');
    await ui.sees('Succeeded');
    await ui.fill({ 'Search the log': 'new.md' });
    await until(async () => (await rowsOf('Log').count()) === 1);
    await ui.field('Level').selectOption('error');
    await ui.sees('No line matches');
    expect(await ui.api.documents(source)).toHaveLength(4);

    const release = stall(s3);
    await ui.click('Notes', 'link');
    await ui.click('Sync now');
    await ui.click('Cancel run');
    await rowsOf('Runs').getByText('Cancelled').first().waitFor();
    release();

    await ui.menu('Pause');
    await ui.click('Resume');
    await ui.menu('Delete');
    await ui.click('Delete source');
    await ui.sees('No sources yet');
  });

  it('gets a push URL that starts a sync', async () => {
    const source = await ui.synced({ type: 's3', config: (await bucketOf(1)).config });
    await ui.signIn(`sources/${source.id}`);
    await ui.menu('Push URL');
    await ui.click('Create a push URL');
    await fetch(await ui.find('group', 'URL').textContent(), { method: 'POST' });
    await ui.page.keyboard.press('Escape');
    await ui.sees('By a push');
  });

  it('regains consent from its page', async () => {
    const { url } = await guardedApi();
    const oauth = { tokenUrl: `${url}/token`, authorizationUrl: `${url}/authorize` };
    const auth = { type: 'oauth2', clientId: 'console', ...oauth };
    const source = await ui.synced({ type: 'rest', config: { url, auth } });
    await ui.signIn(`sources/${source.id}`);
    await ui.click('Give consent');
    await ui.page.getByText('This source needs consent').waitFor({ state: 'detached' });
    await until(async () => (await ui.api.get(`/v1/sources/${source.id}`)).status === 'idle');
    await ui.click('Sync now');
    await ui.sees('2 added');
  });
});

describe('the lists', () => {
  it('put what needs a person first, whatever its name', async () => {
    const { url } = await site(() => ({ status: 403 }));
    const idle = { type: 'rss', config: { url }, schedule: null };
    for (let n = 1; n <= 30; n++) await ui.api.post('/v1/sources', { ...idle, name: `Feed ${n}` });
    await ui.synced({ ...idle, name: 'Zebra' });
    await ui.signIn();
    expect(await rowsOf('Sources').first().textContent()).toMatch(/Zebra.*Failing/);
    await ui.click('Next');
    await ui.find('link', 'Feed 30').waitFor();
    await ui.fill({ 'Search sources': 'feed 7' });
    await until(async () => (await rowsOf('Sources').count()) === 1);
  });

  it('show documents a page at a time', async () => {
    await ui.synced({ type: 's3', config: (await bucketOf(60)).config });
    await ui.signIn('documents');
    await until(async () => (await rowsOf('Documents').count()) === 50);
    await ui.click('Next');
    await until(async () => (await rowsOf('Documents').count()) === 10);
    await ui.field('Status').selectOption('failed');
    await ui.sees('No failed items');
  });

  it('say when the service does not answer, and recover', async () => {
    await ui.signIn('feed');
    await ui.page.route('**/v1/documents?*', (route) => route.abort());
    await ui.click('Documents', 'link');
    await ui.sees('Headwater does not answer');
    await ui.page.unrouteAll();
    await ui.click('Try again');
    await ui.sees('No documents yet');
  });
});
