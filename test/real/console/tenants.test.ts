import { flawsOf } from './browser.js';
import { useConsole } from './driver.js';
import { site } from './remotes.js';

const OPERATOR_KEY = 'an operator key that only tests use';
const ui = useConsole({ HEADWATER_OPERATOR_KEY: OPERATOR_KEY });

it('lets the operator add and delete a tenant, and store an OAuth app for all', async () => {
  await ui.open('sources');
  await ui.enterKey(OPERATOR_KEY);
  await ui.click('Add tenant');
  expect(await ui.page.getByRole('link', { name: 'Sources' }).count()).toBe(0);
  await ui.fill({ Name: 'Acme', Folders: 'docs', 'Private hosts': 'a.example, b.example' });
  await ui.click('Create');
  await ui.sees('absolute path');
  await ui.fill({ Folders: '/srv/acme, inc' });
  await ui.click('Create');
  const acme = ui.api.as(await ui.find('group', 'admin key').textContent());
  await ui.click('Done');
  await ui.sees('b.example');
  expect(await ui.api.as(OPERATOR_KEY).list('/v1/tenants')).toContainEqual(
    expect.objectContaining({
      folderRoots: ['/srv/acme, inc'],
      allowedHosts: ['a.example', 'b.example'],
    }),
  );
  expect(await flawsOf(ui.page)).toEqual([]);

  await ui.click('OAuth apps', 'link');
  await ui.click('Add app');
  await ui.sees(`${ui.url}/v1/oauth/callback`);
  await ui.field('Connector').first().click();
  await ui.click('Google Drive', 'option');
  await ui.fill({ Name: 'Drive', 'Client ID': 'id', Scopes: 'read write' });
  await ui.click('Save');
  await ui.click('Change');
  expect(await acme.list('/v1/oauth-apps')).toMatchObject([
    { shared: true, type: 'google-drive', scopes: ['read', 'write'] },
  ]);
  await ui.fill({ Scopes: '' });
  await ui.click('Save');
  await ui.page.getByRole('dialog').waitFor({ state: 'detached' });
  expect(await acme.list('/v1/oauth-apps')).toMatchObject([{ scopes: null }]);

  await ui.click('Tenants', 'link');
  await ui.click('Delete Acme');
  await ui.click('Delete tenant');
  await ui.sees('Tenant deleted');
  expect((await acme.request('GET', '/v1/sources')).status).toBe(401);
});

it('follows a remembered key to its tenant in every tab', async () => {
  const { adminKey } = await ui.api.as(OPERATOR_KEY).post('/v1/tenants', { name: 'Globex' });
  const remember = async (key) => {
    await ui.field('Stay signed in on this device').check();
    await ui.enterKey(key);
  };
  await ui.open('keys');
  await remember(ui.api.key);
  await ui.sees('Tenant: default');
  const other = await ui.page.context().newPage();
  await other.goto(ui.page.url());
  await other.getByText('Tenant: default').waitFor();

  await Promise.all([ui.page.waitForEvent('load'), ui.click('Sign out')]);
  await remember(adminKey);

  await other.getByText('Tenant: Globex').waitFor();
});

it('tells a limited admin its limit, and offers only what lies within it', async () => {
  const { url } = await site(() => ({ status: 204 }));
  await ui.api.post('/v1/oauth-apps', { clientId: 'id', tokenUrl: url });
  const { key } = await ui.api.post('/v1/keys', { role: 'admin', knowledgeBases: ['support'] });
  await ui.open('oauth-apps');
  await ui.enterKey(key);
  await ui.sees('Tenant: default, limited to support');
  await ui.sees('Read only');
  expect(await ui.page.getByRole('main').getByRole('button').count()).toBe(0);

  await ui.go('destinations/new', 'Store');
  expect(await ui.field('Knowledge base').inputValue()).toBe('support');

  await ui.go('sources/new/rest', 'Add REST API');
  expect(await ui.field('Knowledge base').first().inputValue()).toBe('support');

  await ui.go('keys', 'API keys');
  await ui.click('Create key');
  await ui.click('Create');
  await ui.click('Done');

  await ui.go('webhooks', 'Webhooks');
  await ui.click('Add webhook');
  await ui.fill({ URL: url });
  await ui.click('Create');
  await ui.click('Done');
  expect(await ui.api.list('/v1/webhooks')).toMatchObject([{ knowledgeBase: 'support' }]);
});
