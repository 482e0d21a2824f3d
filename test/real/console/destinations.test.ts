import { FakeQdrant, QDRANT_KEY } from '../../destinations/fake-qdrant.js';
import { EMBEDDER_KEY, StandInEmbedder } from '../../destinations/stand-in-embedder.js';
import { atEnd } from '../../support/scratch.js';
import { flawsOf } from './browser.js';
import { useConsole } from './driver.js';
import { bucketOf } from './remotes.js';

const ui = useConsole();

it('tests, adds, edits and deletes a destination, and shows what its embedder refuses', async () => {
  const [qdrant, embedder] = [await new FakeQdrant().start(), await new StandInEmbedder().start()];
  atEnd(() => Promise.all([qdrant.server.close(), embedder.server.close()]));
  const s3 = await bucketOf(2);
  s3.put('bad.md', 'POISON');
  await ui.synced({ type: 's3', config: s3.config });
  const fill = (section, label, value) =>
    ui.page.getByRole('region', { name: section }).getByLabel(label).first().fill(value);

  await ui.signIn('destinations/new');
  await ui.page.getByPlaceholder('postgresql://').waitFor();
  await ui.field('Type').selectOption('qdrant');
  await fill('Store', /^URL/i, qdrant.server.url);
  await fill('Store', /^API key/i, QDRANT_KEY);
  await fill('Embeddings', /^URL/i, embedder.config.url);
  await fill('Embeddings', /^Model/, 'small');
  await ui.click('Test');
  await ui.sees('Check the embedder\'s "API key" (embedding.apiKey)');
  await fill('Embeddings', /^API key/i, EMBEDDER_KEY);
  await ui.page.getByText('That did not work').waitFor({ state: 'detached' });
  await ui.click('Dry run');
  await ui.sees('Of 3 chunks, 3 would be embedded');
  expect(await flawsOf(ui.page)).toEqual([]);

  await ui.fill({ 'External ID': 'main' });
  await ui.page.getByText('would be embedded').waitFor({ state: 'detached' });
  await ui.field('Start paused.*').check();
  await ui.click('Add destination');
  await ui.click('Resume');
  await ui.sees('Incomplete');
  await ui.sees('maximum context length');
  expect(await flawsOf(ui.page)).toEqual([]);

  const retried = ui.page.waitForResponse(/\/resume$/);
  await ui.click('Try again');
  expect(await (await retried).json()).toMatchObject({ externalId: 'main' });

  await ui.page.getByRole('link', { name: 'Edit' }).click();
  await ui.fill({ Name: '' });
  await ui.click('Save changes');
  await ui.sees('Check what you entered');
  await ui.fill({ Name: 'Vectors' });
  await fill('Embeddings', /^Model/, 'large');
  await ui.click('Save changes');
  await ui.sees('Incomplete');
  expect(qdrant.find('chunks').size).toBe(24);

  await ui.go('search?q=note&mode=semantic', 'Search');
  await ui.sees('Found by meaning');
  await ui.page.goBack();

  await ui.click('Delete');
  await ui.page.getByLabel('Drop it too').check();
  await ui.click('Delete destination');
  await ui.sees('No destinations yet');
  expect(qdrant.collections.size).toBe(0);
});
