import { load } from 'js-yaml';
import { useConsole } from './driver.js';
import { bucketOf, guardedApi, manifestFor, site } from './remotes.js';

const ui = useConsole();

const onlySource = async () => (await ui.api.list('/v1/sources'))[0];
const upload = (text) =>
  ui.page
    .locator('input[type=file]')
    .setInputFiles({ name: 'file.yaml', mimeType: 'text/yaml', buffer: Buffer.from(text) });

describe('the form', () => {
  it('sends only what was entered, so that the service keeps its defaults', async () => {
    const { url } = await site(() => undefined);
    await ui.signIn('sources/new/rss');
    await ui.fill({ URL: url });
    expect(await ui.sentBy('POST', () => ui.click('Add source'))).toEqual({
      type: 'rss',
      config: { url },
    });

    await ui.click('Edit', 'link');
    await ui.fill({ Name: 'Blog' });
    expect(await ui.sentBy('PATCH', () => ui.click('Save changes'))).toEqual({ name: 'Blog' });
    await ui.find('heading', 'Blog').waitFor();
    expect((await onlySource()).deletion.mode).toBe('never');
  });

  it('puts errors by their fields, folded ones too, and keeps what was typed', async () => {
    await ui.signIn('sources/new/s3');
    await ui.click('Advanced');
    await ui.fill({ Bucket: 's3://docs', Prefix: 'notes/', 'Page size': 'many' });
    await ui.click('Advanced');
    await ui.click('Add source');
    await ui.sees('Check what you entered');

    expect(await ui.descriptionOf('Bucket')).toMatch('Must be the name alone');
    expect(await ui.descriptionOf('Page size')).toMatch('Must be a number');
    expect(await ui.field('Page size').isVisible()).toBe(true);
    expect(await ui.field('Prefix').inputValue()).toBe('notes/');
    await ui.field('Bucket').and(ui.page.locator(':focus')).waitFor();
    await ui.fill({ Bucket: 'docs' });
    expect(await ui.descriptionOf('Bucket')).not.toMatch('Must be');
    expect(await ui.descriptionOf('Page size')).toMatch('Must be a number');

    await ui.click('Documents', 'link');
    await ui.click('Stay');
    expect(await ui.field('Bucket').inputValue()).toBe('docs');
  });

  it('follows the chosen auth, pagination and settings', async () => {
    const { url } = await guardedApi();
    await ui.signIn('sources/new/rest');
    await ui.choose('Authentication', 'User name and password');
    await ui.fill({ URL: url, Username: 'left behind' });
    await ui.choose('Authentication', 'Bearer token');
    await ui.choose('Pagination', 'Page number');
    await ui.find('group', 'Headers').getByRole('button', { name: 'Add' }).click();
    await ui.fill({ Token: 'secret', Start: '0', 'Name 1': 'x-team', 'Value 1': 'docs' });
    await ui.choose('Schedule', 'By a cron expression');
    await ui.page.getByRole('button', { name: 'Advanced' }).last().click();
    await ui.fill({ 'Cron expression': '0 3 * * *', 'Largest item in MB': '1.5' });
    await ui.fill({ Exclude: '*.{tmp,bak}' });
    await ui.page.keyboard.press('Enter');
    await ui.choose('Chunking', 'No chunks');

    expect(await ui.sentBy('POST', () => ui.click('Add source'))).toEqual({
      type: 'rest',
      config: {
        url,
        headers: { 'x-team': 'docs' },
        auth: { type: 'bearer', token: 'secret' },
        pagination: { type: 'page', start: 0 },
      },
      schedule: { cron: '0 3 * * *' },
      filter: { maxBytes: 1_572_864, exclude: ['*.{tmp,bak}'] },
      chunking: null,
    });
    await ui.sees('Source added');
  });

  it('sets and clears token limit, URL template and metadata', async () => {
    const s3 = await bucketOf(1);
    const source = await ui.synced({ type: 's3', config: s3.config });
    async function save(fields, metadata) {
      await ui.signIn(`sources/${source.id}/edit`);
      await ui.page.getByRole('button', { name: 'Advanced' }).last().click();
      await ui.fill(fields);
      await ui.write('Metadata', metadata);
      return ui.sentBy('PATCH', () => ui.click('Save changes'));
    }
    const urlTemplate = 'https://docs.example.com/{key}';

    expect(
      await save({ 'Most tokens': '256', 'URL template': urlTemplate }, 'team: hr'),
    ).toMatchObject({
      chunking: { maxTokens: 256 },
      urlTemplate,
      metadata: { team: 'hr' },
    });
    expect(await save({ 'Most tokens': '', 'URL template': '' }, '')).toMatchObject({
      chunking: { maxTokens: null },
      urlTemplate: null,
      metadata: null,
    });
  });

  it('keeps a stored secret until it is removed, and removes an emptied field', async () => {
    const s3 = await bucketOf(1);
    const source = await ui.synced({ type: 's3', config: { ...s3.config, prefix: 'notes/' } });
    await ui.signIn(`sources/${source.id}/edit`);
    await ui.fill({ Prefix: '', 'Secret access key': 'a slip' });
    await ui.fill({ 'Secret access key': '' });
    await ui.click('Test connection');
    await ui.sees('The connection works');

    await ui.click('Remove the stored secret');
    await ui.fill({ 'Access key ID': '' });
    await ui.click('Save changes');
    await ui.sees('Changes saved');
    const { config } = await onlySource();
    expect(config.prefix).toBe('');
    expect(config).not.toHaveProperty('secretAccessKey');
  });

  it('names an OAuth app that was stored once, and waits calmly for its consent', async () => {
    const { url } = await guardedApi();
    await ui.signIn('oauth-apps');
    await ui.click('Add app');
    await ui.fill({
      Name: 'Articles',
      'Client ID': 'console',
      'Token URL': `${url}/token`,
      'Authorization URL': `${url}/authorize`,
    });
    await ui.click('Save');
    await ui.sees('Redirect URI');
    await ui.page.goto(`${ui.url}/#/sources/new/rest`);
    await ui.choose('Authentication', 'OAuth 2');
    await ui.fill({ URL: url, App: 'Articles' });
    await ui.click('Add source');
    await ui.sees('Waiting for consent');
    await ui.click('Give consent');
    await ui.sees('2 added');
  });

  it('gets consent before the source is saved', async () => {
    const { url } = await guardedApi();
    await ui.signIn('sources/new/rest');
    await ui.choose('Authentication', 'OAuth 2');
    await ui.fill({
      URL: url,
      'Client ID': 'console',
      'Token URL': `${url}/token`,
      'Authorization URL': `${url}/authorize`,
    });
    await ui.click('Give consent');
    await ui.sees('Consent is given');
    await ui.click('Add source');
    await ui.sees('2 added');
  });
});

describe('the builder', () => {
  it('traces a read with its secrets hidden, exports none, and hands over to the form', async () => {
    const { url } = await guardedApi('very-secret');
    await ui.signIn('sources/new/rest');
    await ui.fill({ Name: 'Articles' });
    await ui.click('Open in the builder');
    await ui.page.getByText('YAML', { exact: true }).click();
    await ui.write('Config as YAML', 'url: [');
    await ui.find('button', 'Test read').and(ui.page.locator(':disabled')).waitFor();
    const config = {
      url: `${url}/?api_key=very-secret&lang=en`,
      headers: { 'x-api-key': 'very-secret' },
      auth: { type: 'bearer', token: 'very-secret' },
    };
    await ui.write('Config as YAML', JSON.stringify(config));
    await ui.click('Test read');

    expect(await ui.find('group', 'Request').textContent()).toMatch('authorization: ********');
    expect(await ui.find('group', 'Response').textContent()).toMatch('Second article');
    expect(JSON.parse(await ui.find('group', 'Records').textContent())).toHaveLength(2);
    expect(await ui.find('group', 'Inferred schema').textContent()).toMatch('"integer"');
    expect(await ui.find('region', 'Test read').textContent()).not.toMatch('very-secret');
    expect(load((await ui.downloadedBy('Export')).text).config).toEqual({
      url: `${url}/?api_key=\${API_KEY}&lang=en`,
      headers: { 'x-api-key': '${HEADERS_X_API_KEY}' },
      auth: { type: 'bearer', token: '${AUTH_TOKEN}' },
    });

    await ui.click('Use as a source');
    await ui.click('Add source');
    await ui.sees('2 added');
    expect((await onlySource()).name).toBe('Articles');
  });

  it('imports a manifest, reads with it, and exports it as it was written', async () => {
    const { url } = await guardedApi('very-secret');
    const manifest = manifestFor(url);
    await ui.signIn('builder');
    await upload('just: something else');
    await ui.sees('neither a manifest nor a source');
    await upload(Buffer.from(`\ufeff${manifest}`, 'utf16le'));
    await ui.write('Config', 'token: very-secret');
    await ui.click('Test read');
    expect(await ui.find('group', 'Records').textContent()).toMatch('First article');
    expect(await ui.downloadedBy('Export')).toEqual({ name: 'manifest.yaml', text: manifest });

    await ui.click('Use as a source');
    await ui.click('Browse');
    await ui.click('articles', 'checkbox');
    await ui.click('Done');
    await ui.click('Add source');
    await ui.sees('2 added');
    expect((await onlySource()).config.streams).toEqual(['articles']);
  });
});
