import { flawsOf } from './browser.js';
import { useConsole } from './driver.js';

const ui = useConsole();

it('adds an upload source, which has no config to fill in', async () => {
  await ui.signIn('sources/new/upload');

  await ui.click('Add source');

  await ui.find('region', 'Upload files').waitFor();
  expect(await ui.api.list('/v1/sources')).toMatchObject([{ type: 'upload', config: {} }]);
});

it('takes dropped and chosen files, and tells of one that is refused', async () => {
  const source = await ui.synced({ type: 'upload', config: {}, filter: { maxBytes: 100 } });
  await ui.signIn(`sources/${source.id}/documents`);
  const dataTransfer = await ui.page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(['# Dropped'], 'a #1.md'));
    transfer.items.add(new File(['x'.repeat(101)], 'large.txt'));
    return transfer;
  });

  await ui.find('region', 'Upload files').dispatchEvent('drop', { dataTransfer });
  await ui.sees('large.txt: The file is larger than 100 B.');
  await ui.sees('a #1.md');
  expect(await flawsOf(ui.page)).toEqual([]);
  const chosen = { name: 'b.txt', mimeType: 'text/plain', buffer: Buffer.from('Chosen') };
  await ui.page.locator('input[type=file]').setInputFiles(chosen);
  await ui.sees('Uploaded 1 of 1');

  await ui.api.sync(source);
  expect(await ui.api.texts(source)).toEqual({ 'a #1.md': '# Dropped', 'b.txt': 'Chosen' });
});
