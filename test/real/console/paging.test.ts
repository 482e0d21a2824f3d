import { until } from '../../support/until.js';
import { useConsole } from './driver.js';
import { site } from './remotes.js';

const ui = useConsole();

const scrollTop = () => ui.page.evaluate(() => scrollY);

async function turnPage() {
  await ui.find('button', 'Next').scrollIntoViewIfNeeded();
  expect(await scrollTop()).toBeGreaterThan(0);
  await ui.click('Next');
  await ui.sees('Page 2');
  await until(async () => (await scrollTop()) === 0);
}

it('shows the next page of documents from its top, and keeps it on Back and reload', async () => {
  const json = Array.from({ length: 55 }, (_, n) => ({ id: 100 + n, title: `Note ${100 + n}` }));
  await ui.synced({ type: 'rest', config: { url: (await site(() => ({ json }))).url } });
  await ui.signIn('documents');
  await turnPage();

  const links = ui.page.locator('.row-link');
  await until(async () => (await links.count()) === 5);
  const titles = await links.allTextContents();
  await links.last().click();
  await ui.find('heading', 'Details').waitFor();
  await ui.page.goBack();
  await ui.sees('Page 2');
  await ui.page.reload();
  await links.first().waitFor();
  expect(await links.allTextContents()).toEqual(titles);

  await ui.find('searchbox', 'Search titles and keys').fill('Note');
  await ui.sees('Page 1');
});

it("keeps the page and the filter of the sources, by Back and by a source's link", async () => {
  for (let n = 1; n <= 27; n++) {
    await ui.api.post('/v1/sources', { name: `Inbox ${n}`, type: 'upload', config: {} });
  }
  await ui.signIn('sources?q=inbox');
  await turnPage();
  const backLink = ui.page.getByRole('main').getByRole('link', { name: 'Sources' });

  for (const goBack of [() => ui.page.goBack(), () => backLink.click()]) {
    await ui.page.locator('.row-link').last().click();
    await backLink.waitFor();
    await goBack();
    await ui.sees('Page 2');
    expect(await ui.page.locator('.row-link').count()).toBe(2);
    expect(await ui.find('searchbox', 'Search sources').inputValue()).toBe('inbox');
  }
});
