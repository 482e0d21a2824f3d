import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { until } from '../../support/until.js';
import { flawsOf } from './browser.js';
import { useConsole } from './driver.js';
import { bucketOf } from './remotes.js';

const ui = useConsole();

describe('the search page', () => {
  it('turns search on, marks the words, and searches as a person', async () => {
    const s3 = await bucketOf(0);
    s3.put('leave.md', '# Leave\n\nParents get sixteen weeks. <img src=x onerror=alert(1)>');
    await ui.synced({ type: 's3', config: s3.config, access: { users: ['ann@example.com'] } });
    await ui.signIn('search');
    await ui.click('Turn search on');
    await ui.find('searchbox', 'Words or a question').fill('parental week');
    await ui.sees('sixteen');

    expect(await ui.page.locator('mark').allTextContents()).toEqual(['Parents', 'weeks']);
    expect(await ui.page.getByRole('main').locator('img').count()).toBe(0);
    expect(await flawsOf(ui.page)).toEqual([]);

    await ui.field('As this person').fill('bob@example.com');
    await ui.sees('No passage matches');
    await ui.field('As this person').fill('ann@example.com');
    await ui.sees('sixteen');
    await ui.field('Metadata').fill('team=hr');
    await ui.sees('No passage matches');
    await ui.field('Mode').selectOption('By meaning');
    await ui.sees('Search by meaning needs a destination');

    await ui.click('Search', 'link');
    await until(async () => (await ui.field('As this person').inputValue()) === '');
  });
});

it('leads from the MCP page to a client that finds, until search is turned off', async () => {
  await ui.synced({ type: 's3', knowledgeBase: 'notes', config: (await bucketOf(1)).config });
  await ui.signIn('mcp');
  const snippet = await ui.find('group', 'JSON snippet').textContent();
  await ui.sees(/search is off in .*notes/);
  expect(await flawsOf(ui.page)).toEqual([]);
  await ui.click('Turn it on', 'link');
  await ui.click('Turn on search in notes');
  const row = ui.page.getByRole('row', { name: /^notes/ });
  await row.getByText('Up to date').waitFor();
  expect(await flawsOf(ui.page)).toEqual([]);

  const { url, headers } = JSON.parse(snippet.replace('YOUR_KEY', ui.api.key)).mcpServers.headwater;
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(
    new StreamableHTTPClientTransport(new URL(url), { requestInit: { headers } }),
  );
  const search = () =>
    client.callTool({ name: 'search', arguments: { query: 'bold', knowledgeBase: 'notes' } });
  expect(JSON.stringify(await search())).toContain('Some **bold** text.');

  await ui.click('Turn off search in notes');
  await ui.click('Drop the index');
  await row.getByText('Off', { exact: true }).waitFor();
  expect(await search()).toMatchObject({ isError: true });
  await client.close();
});
