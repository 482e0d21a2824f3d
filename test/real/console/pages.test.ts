import { flawsOf } from './browser.js';
import { useConsole } from './driver.js';
import { bucketOf, guardedApi, site } from './remotes.js';

const ui = useConsole();

describe('the server', () => {
  it('sends the page without a key, under a policy that allows no inline code', async () => {
    const policyOf = async () => (await fetch(ui.url)).headers.get('content-security-policy');
    const policy = await policyOf();
    expect(policy).toMatch("default-src 'none'; script-src 'self';");
    expect(policy).not.toMatch(/unsafe|\*|data:/);
    expect(await policyOf()).not.toBe(policy);
  });

  it('leaves all other paths, and the OpenAPI document, to the API', async () => {
    for (const path of ['/sources', '/v1/nothing', '/assets/gone.js', '/assets/..%2Findex.html']) {
      expect((await ui.api.request('GET', path)).body).toMatchObject({ code: 'not_found' });
    }
    const { paths } = await ui.api.get('/openapi.json');
    expect(Object.keys(paths).filter((path) => /^\/($|assets)/.test(path))).toEqual([]);
  });
});

describe("a stranger's text", () => {
  it('stays text in titles, logs, documents, metadata and traces', async () => {
    const tracker = await site(() => ({ body: '' }));
    const title = '<img src=x onerror=alert(1)><script>alert(2)</script>';
    const text = [
      `<script>alert(3)</script> <iframe src="${tracker.url}"></iframe>`,
      `![pixel](${tracker.url}/pixel.png) <img src="${tracker.url}/tag.png">`,
      '[script](javascript:alert(4)) [data](data:text/html,x) [inside](#/keys) <javascript:alert(5)>',
      '[safe](https://example.com/)',
    ].join('\n\n');
    const s3 = await bucketOf(0);
    s3.put('hostile.md', text);
    s3.put(`${title.replaceAll('/', '')}.pdf`, '%PDF-1.4 and no more');
    const records = await site(() => ({ json: [{ id: 1, title, url: 'javascript:alert(6)' }] }));
    const config = { url: records.url, metadataFields: ['title', 'url'] };
    const bucket = await ui.synced({ name: title, type: 's3', config: s3.config });
    const api = await ui.synced({ type: 'rest', knowledgeBase: title, config });
    const [markdown] = await ui.api.documents(bucket, { key: 'hostile.md' });
    const [record] = await ui.api.documents(api);

    async function expectOnlyText(shown) {
      await ui.sees(shown);
      const main = ui.page.getByRole('main');
      expect(await main.locator('img, script, iframe, [onerror]').count()).toBe(0);
      expect(await main.locator('a:not([href^="#/"], [href^="https://"])').count()).toBe(0);
    }

    await ui.signIn('sources');
    await expectOnlyText(title);
    await ui.go('documents', 'Documents');
    await expectOnlyText('<img src=x');
    await ui.go(`runs/${bucket.lastRun.id}`, 'Log');
    await expectOnlyText('<img src=x');
    await ui.go(`documents/${record.id}`, 'Metadata');
    await expectOnlyText(title);
    await ui.go(`documents/${markdown.id}`, markdown.title);
    await expectOnlyText('<script>alert(3)</script>');
    expect(await ui.page.locator('.markdown a').allTextContents()).toEqual(['safe']);
    await ui.go(`builder?source=${api.id}`, 'Builder');
    await ui.click('Test read');
    await expectOnlyText(title);
    expect(tracker.requests).toEqual([]);
  });

  it('is shown in parts when it is long, and plain when it nests without end', async () => {
    const s3 = await bucketOf(0);
    s3.put('long.md', `${'A paragraph of a long text.\n\n'.repeat(1500)}The end.`);
    s3.put('nested.md', `${'> '.repeat(10_000)}The core.`);
    const [long, nested] = await ui.api.documents(
      await ui.synced({ type: 's3', config: s3.config }),
    );
    await ui.signIn(`documents/${long.id}`);
    await ui.click(/^Show more/);
    await ui.sees('The end.');
    await ui.go(`documents/${nested.id}`, nested.title);
    await ui.sees('The core.');
  });
});

describe('every page', () => {
  async function visits() {
    const s3 = await bucketOf(14);
    s3.put('broken.pdf', '%PDF-1.4 and no more');
    s3.put('a.md', '# A\n\nSee [this](https://example.com).\n\n- [x] Done\n\n| A |\n| - |\n| 1 |');
    const { id, lastRun } = await ui.synced({ name: 'Notes', type: 's3', config: s3.config });
    const [document] = await ui.api.documents({ id });
    for (let n = 1; n <= 12; n++) s3.remove(`notes/${n}.md`);
    await ui.api.sync({ id });
    const { url } = await guardedApi();
    const failing = await ui.synced({ name: 'Articles', type: 'rest', config: { url } });
    await ui.api.post('/v1/keys', {});
    const webhook = await ui.api.post('/v1/webhooks', { url, events: ['deletions.held'] });

    const press = (button, shown) => async () => {
      await ui.click(button);
      await ui.sees(shown);
    };
    return [
      ['sources', 'Sources'],
      ['sources/new', 'Add a source'],
      ['sources/new/rest', 'Add REST API', press('Test connection', 'Check what you entered')],
      [`sources/${id}/edit`, 'Edit Notes', press('Browse', 'Choose what to sync')],
      [`sources/${id}`, 'Changes by run'],
      [`sources/${id}/held`, 'Notes', () => ui.sees('Delete 12 documents')],
      [`sources/${failing.id}`, 'Articles'],
      [`runs/${lastRun.id}`, 'Log'],
      ['documents', 'Documents'],
      [`documents/${document.id}`, 'Details'],
      [`builder?source=${failing.id}`, 'Builder', press('Test read', 'Inferred schema')],
      ['feed', 'Change feed'],
      ['knowledge-bases', 'Knowledge bases'],
      ['mcp', 'MCP server'],
      [`webhooks/${webhook.id}`, 'Deliveries'],
      ['keys', 'API keys'],
      ['oauth-apps', 'OAuth apps', press('Add app', 'Client ID')],
      ['webhooks', 'Webhooks', press('Add webhook', 'Events')],
      ['nowhere', 'Not found'],
    ];
  }

  it.each([
    ['light', { colorScheme: 'light' }],
    ['dark on a phone', { colorScheme: 'dark', viewport: { width: 360, height: 740 } }],
  ])(
    'fits its window and passes axe, %s',
    async (_name, options) => {
      const pages = await visits();
      await ui.open('', options);
      await ui.find('heading', 'Sign in').waitFor();
      const flaws = await flawsOf(ui.page);
      await ui.enterKey(ui.api.key);
      await ui.find('heading', 'Sources').waitFor();
      for (const [route, heading, act] of pages) {
        await ui.go(route, heading);
        await act?.();
        flaws.push(...(await flawsOf(ui.page)).map((flaw) => `${route}: ${flaw}`));
      }
      expect(flaws).toEqual([]);
    },
    300_000,
  );

  it('gives the focus back when a dialog closes', async () => {
    await ui.signIn('keys');
    await ui.find('button', 'Create key').press('Enter');
    await ui.field('Name').and(ui.page.locator(':focus')).waitFor();
    await ui.page.keyboard.press('Escape');
    await ui.find('button', 'Create key').and(ui.page.locator(':focus')).waitFor();
  });
});
