import { pdf, zip } from '../../support/generated-files.js';
import { scanOf } from '../../support/generated-scans.js';
import { until } from '../../support/until.js';
import { flawsOf } from './browser.js';
import { useConsole } from './driver.js';
import { bucketOf } from './remotes.js';

const ui = useConsole();

const textOfPage = () => ui.page.getByRole('main').textContent();
const rows = () => ui.find('table', 'Documents').locator('tbody tr');

it('marks the old text of a failed document, and offers only originals that are kept', async () => {
  const s3 = await bucketOf(0);
  s3.put('report.pdf', pdf('The first version'));
  s3.put('broken.pdf', '%PDF-1.4 and no more');
  const source = await ui.synced({ type: 's3', config: s3.config });
  s3.put('report.pdf', '%PDF-1.4 cut short');
  await ui.api.sync(source);
  const [broken, report] = await ui.api.documents(source);

  await ui.signIn(`documents/${report.id}`);
  await ui.sees('The text below is from an earlier version');
  expect(await textOfPage()).toMatch(/The first version.*Last tried/s);
  expect(await textOfPage()).not.toContain('Synced');
  expect((await ui.downloadedBy('Download earlier version')).text).toContain('The first version');

  await ui.go(`documents/${broken.id}`, 'broken.pdf');
  expect(await textOfPage()).toContain('Not kept');
  expect(await textOfPage()).not.toMatch(/Download|earlier version/);
});

it("names each row's source, and lists what one person may read", async () => {
  const add = async (name, access) =>
    ui.synced({ name, type: 's3', config: (await bucketOf(1)).config, access });
  await add('Payroll', { groups: ['hr'] });
  await add('Diary', { users: ['ann@example.com'] });
  const seesOnly = (name) =>
    until(async () => {
      const texts = await rows().allTextContents();
      return texts.length === 1 && texts[0].includes(name);
    });

  await ui.signIn('documents');
  await ui.find('row', /Payroll/).waitFor();
  await ui.find('searchbox', /As this person/).fill('ann@example.com');
  await seesOnly('Diary');
  await ui.sees(/matched against:.*ann@example\.com/);
  await ui.find('searchbox', /As this person/).fill('bob@example.com');
  await ui.sees('Nothing here is open to this person');
  await ui.find('searchbox', /In these groups/).fill('sales, hr');
  await seesOnly('Payroll');
  expect(await flawsOf(ui.page)).toEqual([]);

  await rows().getByRole('link').click();
  expect(await ui.find('region', 'Access').textContent()).toContain('Groupshr');
});

it('leads from an archive to its files, their warnings and citations, and back', async () => {
  const s3 = await bucketOf(1);
  s3.put('bundle.zip', zip({ 'scan.pdf': await scanOf('Rent'), 'text.pdf': pdf('Some text') }));
  const settings = { extraction: { ocr: 'off' }, urlTemplate: 'https://docs.example.com/{key}' };
  const source = await ui.synced({ type: 's3', config: s3.config, ...settings });
  const [bundle] = await ui.api.documents(source);

  await ui.signIn(`documents/${bundle.id}`);
  const inside = ui.find('table', 'Files inside').locator('tbody tr');
  await inside.filter({ hasText: 'Has warnings' }).getByText('Unread pages').waitFor();
  expect(await inside.count()).toBe(2);
  await ui.click('text.pdf', 'link');
  await ui.find('heading', 'text.pdf').waitFor();
  await ui.click('Chunks', 'tab');
  expect(await ui.find('link', 'page 1').getAttribute('href')).toMatch(/text\.pdf#page=1$/);
  await ui.click('bundle.zip', 'link');
  await ui.find('heading', 'bundle.zip').waitFor();
  await ui.page.goBack();
  await ui.find('link', 'page 1').waitFor();
});

it('deletes an uploaded file', async () => {
  const source = await ui.synced({ type: 'upload', config: {} });
  const path = `/v1/sources/${source.id}/documents/a.txt?wait=30`;
  const { id } = await ui.api.with({ 'content-type': 'text/plain' }).call('PUT', path, 'Text');

  await ui.signIn(`documents/${id}`);
  await ui.click('Delete');
  await ui.click('Delete file');

  await ui.sees('No documents yet');
  expect(await ui.api.documents(source)).toEqual([]);
});
