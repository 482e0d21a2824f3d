import { useConsole } from './driver.js';
import { site } from './remotes.js';

const ui = useConsole();

/** A provider that always consents, and that refuses the token "revoked". */
async function startProvider() {
  const { url } = await site(({ path, query, form }) => {
    if (path === '/authorize') {
      const location = `${query.redirect_uri}?code=granted&state=${query.state}`;
      return { status: 302, headers: { location } };
    }
    if (path !== '/token') return { json: { items: [{ id: 1, title: 'An article' }] } };
    if (form.refresh_token === 'revoked') return { status: 400, json: { error: 'invalid_grant' } };
    return { json: { access_token: 'access', refresh_token: 'fresh-token', expires_in: 600 } };
  });
  const urls = { tokenUrl: `${url}/token`, authorizationUrl: `${url}/authorize` };
  return { url, auth: { type: 'oauth2', clientId: 'console', ...urls } };
}

it('says that a grant is revoked, and no more once a new consent is given', async () => {
  const { url, auth } = await startProvider();
  const config = { url, auth: { ...auth, refreshToken: 'revoked' } };
  const source = await ui.synced({ name: 'Articles', type: 'rest', config });
  await ui.signIn(`sources/${source.id}/edit`);
  await ui.sees('The provider refuses the stored consent');

  await ui.go(`sources/${source.id}/documents`, 'Articles');
  await ui.sees(source.lastRun.error.message);
  await ui.click('Give consent');
  await ui.sees('Not synced yet');

  expect(await ui.page.getByRole('main').textContent()).not.toMatch(/consent|failed\b/);
  await ui.go('sources', 'Sources');
  expect(await ui.find('row', /Articles/).textContent()).not.toContain('consent');
  await ui.click('Articles', 'link');
  await ui.click('Sync now');
  await ui.sees('Healthy');
});

it('says that a grant is revoked through other changes, and no more after a consent in the form', async () => {
  const { url, auth } = await startProvider();
  const config = { url, auth: { ...auth, refreshToken: 'revoked' } };
  const source = await ui.synced({ type: 'rest', config });
  await ui.api.patch(`/v1/sources/${source.id}`, { config: { maxPages: 5 } });
  await ui.signIn(`sources/${source.id}/edit`);
  await ui.sees('The provider refuses the stored consent');

  await ui.click('Give consent');
  await ui.sees('Consent is given');
  await ui.click('Save changes');
  await ui.sees('Not synced yet');
  expect(await ui.page.getByText('needs consent').count()).toBe(0);
});

it('does not let a consent stand for another client', async () => {
  const { url, auth } = await startProvider();
  const config = { url, auth: { ...auth, refreshToken: 'fresh-token' } };
  const source = await ui.synced({ type: 'rest', config });
  await ui.signIn(`sources/${source.id}/edit`);
  await ui.sees('A refresh token is stored');

  await ui.fill({ 'Client ID': 'second' });
  await ui.sees('The consent was given to another OAuth client');
  await ui.click('Give consent');
  await ui.sees('Consent is given');
  expect(await ui.page.getByText('Give consent').count()).toBe(0);

  await ui.fill({ 'Client ID': 'third' });
  await ui.sees('The consent was given to another OAuth client');
  await ui.click('Save changes');
  await ui.sees(/"Client ID" has changed/);
  expect((await ui.api.get(`/v1/sources/${source.id}`)).config.auth.clientId).toBe('console');
});
