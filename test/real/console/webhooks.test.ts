import { flawsOf } from './browser.js';
import { useConsole } from './driver.js';
import { bucketOf, site } from './remotes.js';

const ui = useConsole();

it('shows that a webhook fails, what it was sent, and that it works again', async () => {
  let status = 500;
  const receiver = await site(() => ({ status }));
  await ui.api.post('/v1/webhooks', { url: receiver.url, events: ['run.ended'] });
  await ui.signIn('webhooks');
  await ui.sees('Not tried yet');

  const source = await ui.synced({ name: 'Notes', type: 's3', config: (await bucketOf(1)).config });
  await ui.sees('Failing');
  await ui.sees('The receiver answered 500');
  expect(await flawsOf(ui.page)).toEqual([]);

  await ui.click('Deliveries', 'link');
  await ui.sees('Retrying');
  expect(await ui.find('link', 'Notes').getAttribute('href')).toBe(`#/sources/${source.id}`);
  expect(await flawsOf(ui.page)).toEqual([]);
  await ui.click('Payload');
  const shown = await ui.find('group', 'Payload').textContent();
  expect(JSON.parse(shown)).toEqual(JSON.parse(receiver.requests[0].text));
  await ui.page.keyboard.press('Escape');

  status = 204;
  await ui.click('Send test');
  await ui.sees('Working');
  await ui.field('Status').selectOption('failed');
  await ui.sees('No failed deliveries');

  status = 503;
  await ui.click('Send test');
  await ui.sees('Events do not arrive');
});
