import { scratchFolder } from '../../support/scratch.js';
import { useConsole } from './driver.js';
import { bucketOf, guardedApi, manifestFor } from './remotes.js';

const roots = [scratchFolder({ 'notes/a.md': 'A' }), scratchFolder()];
const ui = useConsole({ HEADWATER_FOLDER_ROOTS: roots.join() });

const view = (name) => ui.page.getByText(name, { exact: true }).click();
const yaml = () => ui.field('Config as YAML').innerText();
const testRead = async () => (await ui.sentBy('POST', () => ui.click('Test read'))).config;

describe('the builder', () => {
  it('masks secrets in its YAML, and keeps them through an edit', async () => {
    const { url } = await guardedApi('very-secret');
    await ui.signIn('builder');
    await ui.choose('Authentication', 'Bearer token');
    await ui.fill({ URL: `${url}/?api_key=very-secret`, Token: 'very-secret' });
    await view('YAML');
    const shown = await yaml();
    expect(shown).toMatch('token: "********"');
    expect(shown).not.toMatch('very-secret');

    await ui.write('Config as YAML', `${shown.trim()}\nheaders: { x-api-key: very-secret }`);
    expect(await testRead()).toEqual({
      url: `${url}/?api_key=very-secret`,
      headers: { 'x-api-key': 'very-secret' },
      auth: { type: 'bearer', token: 'very-secret' },
    });
    await ui.sees('Second article');
    expect(await ui.page.locator('main').innerText()).not.toMatch('very-secret');
    await view('Form');
    expect(await ui.field('Value 1').getAttribute('type')).toBe('password');
  });

  it("masks the secrets of a manifest's config, and keeps them through an edit and a save", async () => {
    const { url } = await guardedApi('very-secret');
    const config = () => ui.field('Config').innerText();
    await ui.signIn('builder?type=airbyte');
    await ui.click('Manifest', 'textbox');
    await ui.page.keyboard.insertText(manifestFor(url));
    await ui.write('Config', 'token: very-secret\nauthor: ann\nteam: hr');
    await ui.click('Test read');
    await ui.sees('Second article');
    expect(await ui.page.locator('main').innerText()).not.toMatch('very-secret');

    await ui.click('Use as a source');
    await ui.find('button', 'Add source').waitFor();
    expect(await config()).toMatch(/^token: "\*{8}"\s+author: ann\s+team: hr/);
    await ui.write('Config', (await config()).replace('team: hr', ''));
    const sent = await ui.sentBy('POST', () => ui.click('Add source'));
    expect(sent.config.config).toEqual({ token: 'very-secret', author: 'ann' });
    await ui.sees('2 added');
  });

  it('has all that was typed after Back from the form, and so has the form after that', async () => {
    await ui.signIn('builder');
    await ui.fill({ URL: 'https://api.example.com/articles' });
    await ui.click('Use as a source');
    await ui.fill({ Name: 'Articles' });
    await ui.page.goBack();
    await ui.find('heading', 'Builder').waitFor();
    expect(await ui.field('URL').inputValue()).toBe('https://api.example.com/articles');

    await ui.page.goForward();
    expect(await ui.field('Name').inputValue()).toBe('Articles');
  });

  it('removes mistyped fields, and gives each type of paging its own parameter', async () => {
    const { url } = await guardedApi();
    const pagination = { type: 'page', param: 'p', size: 5, sizeParam: 'n', strat: 0 };
    await ui.signIn('builder');
    await view('YAML');
    await ui.write('Config as YAML', JSON.stringify({ url, pagination, mehtod: 'GET' }));
    await view('Form');
    await ui.click('Remove mehtod');
    await ui.click('Remove pagination.strat');
    await ui.choose('Pagination', 'Offset');
    expect(await testRead()).toEqual({
      url,
      pagination: { type: 'offset', size: 5, sizeParam: 'n' },
    });

    await ui.choose('Pagination', 'Page number');
    expect(await ui.field('Param').inputValue()).toBe('p');
  });

  it('puts a test read away once the config has changed', async () => {
    const { url } = await guardedApi();
    await ui.signIn('builder');
    await ui.fill({ URL: url });
    await ui.click('Test read');
    await ui.sees('The read failed');
    await ui.fill({ URL: `${url}/other` });
    await ui.sees('The config has changed since the last test read');
    expect(await ui.page.getByText('The read failed').count()).toBe(0);
    await ui.click('Show the old read');
    await ui.sees('The read failed');
  });
});

describe('the form', () => {
  it('drops the error of a preview once the config has changed', async () => {
    const { url } = await guardedApi();
    await ui.signIn('sources/new/rest');
    await ui.fill({ URL: url });
    await ui.click('Preview');
    await ui.sees('There is no preview');
    await ui.fill({ URL: `${url}/other` });
    await ui.page.getByText('There is no preview').waitFor({ state: 'detached' });
  });

  it('shows the redirect URI before an OAuth client is entered', async () => {
    await ui.signIn('sources/new/rest');
    await ui.choose('Authentication', 'OAuth 2');
    expect(await ui.find('group', 'Redirect URI').textContent()).toBe(
      `${ui.url}/v1/oauth/callback`,
    );
  });

  it('goes up from an allowed folder to the list of them', async () => {
    await ui.signIn('sources/new/folder');
    await ui.fill({ Path: `${roots[0]}/notes` });
    await ui.click('Browse');
    await ui.click('Up');
    await ui.find('radio', 'notes').waitFor();
    await ui.click('Up');
    await ui.click(roots[1], 'radio');
    expect(await ui.page.getByRole('radio').count()).toBe(2);
    await ui.click('Done');
    expect(await ui.field('Path').inputValue()).toBe(roots[1]);
  });

  it('browses from the buckets down through the folders, and up again', async () => {
    const s3 = await bucketOf(1);
    s3.put('notes/2024/plan.md', '# Plan');
    const { endpoint, accessKeyId, secretAccessKey, bucket } = s3.config;
    async function open(choice) {
      await ui.click(choice, 'radio');
      await ui.click('Look inside the chosen');
    }
    await ui.signIn('sources/new/s3');
    await ui.fill({ Endpoint: endpoint, 'Access key ID': accessKeyId });
    await ui.fill({ 'Secret access key': secretAccessKey });
    await ui.click('Browse');
    await open(bucket);
    await open('notes/');
    await open('notes/2024/');
    await ui.find('radio', 'All of notes/2024/').waitFor();
    await ui.click('Done');

    await ui.click('Browse');
    await ui.click('Up');
    await ui.find('radio', 'All of notes/').waitFor();
    await ui.click('Up');
    await ui.click('Everything', 'radio');
    expect(await ui.find('button', 'Up').isDisabled()).toBe(true);
    await ui.click('Done');
    expect(await ui.field('Bucket').inputValue()).toBe(bucket);
    expect(await ui.field('Prefix').inputValue()).toBe('');
  });
});
