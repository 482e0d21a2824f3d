import { execFile, spawn } from 'node:child_process';
import { promisify } from 'node:util';
import { Webhook } from 'standardwebhooks';
import { ADMIN_KEY } from '../../support/api.js';
import { scratchFolder } from '../../support/scratch.js';
import { until } from '../../support/until.js';
import { useConsole } from './driver.js';
import { bucketOf, site } from './remotes.js';

const ui = useConsole();

it('creates a limited key, shows it once, and revokes it', async () => {
  await ui.signIn('keys');
  await ui.click('Create key');
  await ui.fill({ Name: 'Support bot', 'Knowledge bases': 'support' });
  await ui.page.keyboard.press('Enter');
  await ui.click('Create');
  const reader = ui.api.as(await ui.find('group', 'key').textContent());
  const statusIn = async (name) =>
    (await reader.request('GET', `/v1/documents?knowledgeBase=${name}`)).status;
  expect([await statusIn('support'), await statusIn('legal')]).toEqual([200, 403]);

  await ui.click('Done');
  await ui.click('Revoke Support bot');
  await ui.click('Revoke key');
  await ui.sees('No keys yet');
  expect(await statusIn('support')).toBe(401);
});

it('creates a key for a person, which expires', async () => {
  await ui.signIn('keys');
  await ui.click('Create key');
  await ui.fill({ User: 'ann@example.com' });
  await ui.field('Expires').selectOption('In 30 days');
  await ui.click('Create');
  await ui.click('Done');
  await ui.sees('Only for ann@example.com');

  const [{ id, expiresAt }] = await ui.api.list('/v1/keys');
  expect(Math.round((Date.parse(expiresAt) - Date.now()) / 86_400_000)).toBe(30);
  await ui.api.delete(`/v1/keys/${id}`);
});

it('adds a webhook whose test event bears the secret that was shown', async () => {
  const receiver = await site(() => ({ status: 204 }));
  await ui.signIn('webhooks');
  await ui.click('Add webhook');
  await ui.fill({ URL: 'not a URL' });
  await ui.click('Create');
  await ui.sees('Must be an http or https URL');
  await ui.fill({ URL: receiver.url });
  await ui.click('Create');
  const secret = await ui.find('group', 'signing secret').textContent();
  await ui.click('Done');

  await ui.click('Send test');
  await ui.sees('The test event was delivered');
  const [{ text, headers }] = receiver.requests;
  expect(new Webhook(secret).verify(text, headers)).toMatchObject({ type: 'webhook.test' });
  await ui.click('Deliveries', 'link');
  await ui.sees('Status 204');
  await ui.click('Delete');
  await ui.click('Delete webhook');
  await ui.sees('No webhooks yet');
});

const PRINTING_STORE = `export const vectorStore = {
  addDocuments: async (documents) => console.log(documents),
  delete: async () => {},
};`;

it.each([
  ['JavaScript', 'follow.mjs', process.execPath, 'Documents'],
  ['LangChain', 'follow.mjs', process.execPath, 'Chunks'],
  ['Python', 'follow.py', 'python3', 'Chunks with citations'],
  ['curl', 'follow.sh', 'sh', 'Documents'],
])(
  'copies a %s snippet that reads the feed from any folder',
  async (language, file, program, unit) => {
    const knowledgeBase = `it's "ours" & $HOME's`;
    await ui.synced({ type: 's3', knowledgeBase, config: (await bucketOf(1)).config });
    await ui.signIn('feed', { permissions: ['clipboard-read', 'clipboard-write'] });
    await ui.field('Knowledge base').selectOption(knowledgeBase);
    await ui.field('Unit').selectOption(unit);
    await ui.click(language, 'tab');
    await ui.click(`Copy: ${language} snippet`);
    await ui.find('button', 'Copied').waitFor();
    const snippet = await ui.page.evaluate(() => navigator.clipboard.readText());

    const env = { PATH: process.env.PATH, HEADWATER_KEY: ADMIN_KEY, PYTHONUNBUFFERED: '1' };
    const cwd = scratchFolder({
      'package.json': '{}',
      'store.mjs': PRINTING_STORE,
      [file]: snippet,
    });
    const install = /^\/\/ (npm install .*)/.exec(snippet)?.[1];
    if (install) await promisify(execFile)('sh', ['-c', `${install} --no-audit`], { cwd, env });
    const reader = spawn(program, [file], { cwd, env });
    let output = '';
    reader.stdout.on('data', (text) => (output += text));
    await until(() => output.includes('Some **bold** text.')).finally(() => reader.kill());
  },
);
