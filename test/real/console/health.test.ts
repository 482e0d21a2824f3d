import { s3Error } from '../../support/s3-server.js';
import { until } from '../../support/until.js';
import { flawsOf } from './browser.js';
import { useConsole } from './driver.js';
import { bucketOf, site, stall } from './remotes.js';

const ui = useConsole();

const textOfPage = () => ui.page.getByRole('main').textContent();
const add = (source) => ui.api.post('/v1/sources', { schedule: null, ...source });
const refuseAll = (s3) => (s3.intercept = () => s3Error(403, 'AccessDenied'));

async function openSource({ id, name }, tab = 'runs') {
  await ui.go(`sources/${id}/${tab}`, name);
}

async function withHeldDeletions() {
  const s3 = await bucketOf(20);
  const source = await ui.synced({ name: 'Notes', type: 's3', config: s3.config });
  for (let n = 1; n <= 15; n++) s3.remove(`notes/${n}.md`);
  await ui.api.sync(source);
  return { s3, source };
}

describe('health', () => {
  it('names what a listing has missed, and is not earned by a dry run', async () => {
    const items = Array.from({ length: 47 }, (_, id) => ({ id, title: `Record ${id}` }));
    const { url } = await site(() => ({ json: { items, total: 57 } }));
    const short = await ui.synced({ name: 'Short', type: 'rest', config: { url } });
    const tried = await add({ name: 'Tried', type: 's3', config: (await bucketOf(1)).config });
    await ui.api.sync(tried, { dryRun: true });
    const [{ message }] = short.coverage.gaps;

    await ui.signIn('sources');
    await ui
      .find('row', /Short.*Incomplete/)
      .getByText(message)
      .waitFor();
    await ui.find('row', /Tried.*Not synced yet/).waitFor();
    await openSource(short);
    const notice = ui.page.getByRole('status').filter({ hasText: 'may differ from its remote' });
    expect(await notice.textContent()).toContain(message);
    await ui.sees('47 added');
    expect(await ui.page.getByRole('main').innerText()).toMatch(/Last complete sync\s+Never/);
  });

  it('is incomplete, with nothing failed, where a document has grown too large', async () => {
    const s3 = await bucketOf(1);
    const filter = { maxBytes: 100 };
    const source = await ui.synced({ type: 's3', config: s3.config, filter });
    s3.put('notes/1.md', 'x'.repeat(200));
    await ui.api.sync(source);

    await ui.signIn(`sources/${source.id}`);
    await ui.sees('See the tabs Failed and Skipped');
    await ui.sees('Incomplete');
  });

  it('shows no share of an unknown total, explains a second sync, and names a cancellation', async () => {
    const s3 = await bucketOf(3);
    const release = stall(s3);
    const source = await add({ name: 'Notes', type: 's3', config: s3.config });
    await ui.signIn(`sources/${source.id}`);
    await ui.click('Sync now');
    await ui.sees('3 listed so far');
    expect(await ui.page.getByRole('progressbar').count()).toBe(0);

    await ui.click('Sync now');
    await ui.sees('Another sync is queued. It starts when the current run ends.');
    const [queued] = await ui.api.list(`/v1/sources/${source.id}/runs`);
    await ui.api.post(`/v1/runs/${queued.id}/cancel`);
    await ui.click('Cancel run');
    await ui.sees('Incomplete');
    await ui.sees(/cancelled before it ended/);
    release();
  });

  it('keeps the cause of a failure through a dry run and a pause', async () => {
    const s3 = await bucketOf(1);
    refuseAll(s3);
    const source = await ui.synced({ name: 'Notes', type: 's3', config: s3.config });
    const { id, error } = source.lastRun;
    s3.intercept = undefined;
    await ui.api.post(`/v1/sources/${source.id}/pause`);

    await ui.signIn(`sources/${source.id}`);
    await ui.menu('Dry run');
    await ui.sees('Succeeded');
    await ui.go('sources?view=attention', 'Sources');
    await ui
      .find('row', /Notes.*Failing.*Paused/)
      .getByText(error.message)
      .waitFor();
    await openSource(source);
    expect(await ui.page.getByRole('alert').textContent()).toContain(error.message);
    expect(await ui.find('link', 'See the log').getAttribute('href')).toContain(id);
  });
});

describe('held deletions', () => {
  it('still need attention when paused, and can be approved then', async () => {
    const { source } = await withHeldDeletions();
    await ui.api.post(`/v1/sources/${source.id}/pause`);

    await ui.signIn('sources?view=attention');
    await ui
      .find('row', /Deletions held.*Paused/)
      .getByRole('link')
      .click();
    await ui.click('Resume and delete 15 documents');

    await ui.sees('15 deleted');
    expect(await ui.api.documents(source)).toHaveLength(5);
  });

  it('are shown as approved and not done when their run fails', async () => {
    const { s3, source } = await withHeldDeletions();
    await ui.signIn(`sources/${source.id}/held`);
    refuseAll(s3);

    await ui.click('Delete 15 documents');
    await ui.sees('The last sync failed');
    await ui.click('Held deletions', 'tab');

    await ui.sees('15 deletions approved, not yet done');
    expect(await textOfPage()).not.toMatch(/deletions (are )?held/);
    expect(await flawsOf(ui.page)).toEqual([]);
  });

  it('blame the filter that caused them, and leave no gap once nothing is to be deleted', async () => {
    const { config } = await bucketOf(20);
    const source = await ui.synced({ name: 'Notes', type: 's3', config });
    const path = `/v1/sources/${source.id}`;
    await ui.api.patch(path, { filter: { include: ['notes/1.md'] } });
    await ui.api.sync(source);

    await ui.signIn(`sources/${source.id}/held`);
    await ui.sees('Left out by the filter: 19.');
    expect(await textOfPage()).not.toMatch(/from the remote/);
    const { coverage } = await ui.api.patch(path, { deletion: { mode: 'never' } });
    expect(coverage.gaps).toEqual([]);
  });
});

describe('counts', () => {
  it('account for every item of a reindex, and a reload can be asked for', async () => {
    const s3 = await bucketOf(9);
    for (let n = 1; n <= 4; n++) s3.put(`large/${n}.md`, 'x'.repeat(200));
    const filter = { maxBytes: 100 };
    const source = await ui.synced({ name: 'Notes', type: 's3', config: s3.config, filter });
    await ui.api.ended(await ui.api.post(`/v1/sources/${source.id}/reindex`));

    await ui.signIn(`sources/${source.id}`);
    await ui.sees('13 listed: 9 unchanged, 4 skipped');
    await ui.click('Reindex', 'link');
    await until(async () => /Extracted\d.*Reused\d.*Drift0/.test(await textOfPage()));
    await openSource(source);
    const sent = await ui.sentBy('POST', () => ui.menu('Sync and list everything'));
    expect(sent).toEqual({ reload: true });
  });
});
