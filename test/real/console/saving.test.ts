import { useConsole } from './driver.js';
import { bucketOf, site } from './remotes.js';

const ui = useConsole();

const advanced = () => ui.page.getByRole('button', { name: 'Advanced' }).last().click();
const read = ({ id }) => ui.api.get(`/v1/sources/${id}`);

async function addSource(settings = {}) {
  const { config } = await bucketOf(1);
  return ui.api.post('/v1/sources', { type: 's3', config, schedule: null, ...settings });
}

async function edit(source) {
  await ui.signIn(`sources/${source.id}/edit`);
  await advanced();
}

async function save() {
  await ui.click('Save changes');
  await ui.sees('Changes saved');
}

async function enter(label, text) {
  await ui.field(label).fill(text);
  await ui.page.keyboard.press('Enter');
}

/** The service carries the next such request out, and the browser hears nothing of it. */
async function loseAnswer(method, act) {
  await ui.page.route('**/v1/**', async (route) => {
    if (route.request().method() !== method) return route.continue();
    await route.fetch();
    await route.abort();
  });
  await act();
  await ui.sees('The outcome is not known');
  await ui.page.unrouteAll({ behavior: 'ignoreErrors' });
}

async function fillNewFeed() {
  const { url } = await site(() => undefined);
  await ui.signIn('sources/new/rss');
  await ui.fill({ URL: url });
}

afterEach(async () => {
  for (const { id } of await ui.api.list('/v1/keys')) await ui.api.delete(`/v1/keys/${id}`);
});

describe('the settings of a source', () => {
  it('go back to those of a new source when their fields are cleared', async () => {
    const fresh = await addSource();
    const source = await addSource({
      name: 'Notes',
      externalId: 'notes',
      knowledgeBase: 'other',
      reloadEvery: '3d',
      deletion: { mode: 'always', maxPercent: 5, minCount: 1, snapshotEvery: '1h' },
      filter: { include: ['*.md'], exclude: ['*.tmp'], maxBytes: 5000 },
      chunking: { maxChars: 500, maxTokens: 100, overlapChars: 10 },
    });
    await edit(source);
    const labels = `Name,External ID,Knowledge base,List everything every,Hold above percent
      Hold above count,Look for deletions every,Largest item in MB,Longest chunk,Most tokens,Overlap`;
    for (const label of labels.split(/,|\n +/)) await ui.field(label).last().fill('');
    await ui.field('Include').press('Backspace');
    await ui.field('Exclude').press('Backspace');
    await ui.field('Mode').click();
    await ui.click('Always delete', 'option');
    await save();

    const { name, externalId, knowledgeBase, reloadEvery, deletion, filter, chunking } = fresh;
    const settings = { name, externalId, knowledgeBase, reloadEvery, deletion, filter, chunking };
    expect(await read(source)).toMatchObject(settings);
  });

  it('take globs, lists and numbers as they were meant, and reopen as typed', async () => {
    const source = await addSource();
    await edit(source);
    await enter('Include', '**/*.{md,txt}');
    await enter('Exclude', '*.tmp, *.bak');
    await ui.click('Split it');
    await ui.choose('Access', 'A fixed list');
    await enter('Users', 'a@x.com, b@x.com c@x.com');
    await enter('Groups', 'cn=staff,dc=x');
    await ui.fill({ 'Largest item in MB': '0,1', 'Hold above percent': '1,5' });
    await ui.fill({ 'Longest chunk': '3,000', 'Hold above count': '1.000' });
    await save();

    expect(await read(source)).toMatchObject({
      filter: { include: ['**/*.{md,txt}'], exclude: ['*.tmp', '*.bak'], maxBytes: 104_858 },
      access: { users: ['a@x.com', 'b@x.com', 'c@x.com'], groups: ['cn=staff,dc=x'] },
      deletion: { maxPercent: 1.5, minCount: 1000 },
      chunking: { maxChars: 3000 },
    });
    await ui.click('Edit', 'link');
    expect(await ui.field('Largest item in MB').inputValue()).toBe('0.1');
  });

  it("fall back to a limited admin's own knowledge base", async () => {
    const { url } = await site(() => undefined);
    const { key } = await ui.api.post('/v1/keys', { role: 'admin', knowledgeBases: ['support'] });
    await ui.open('sources/new/rss');
    await ui.enterKey(key);
    await ui.click('Connectors', 'link');
    await ui.find('heading', 'Add a source').waitFor();

    await ui.page.goBack();
    await ui.fill({ URL: url });
    await ui.field('Knowledge base').first().fill('');
    await ui.click('Add source');
    await ui.sees('Source added');
    expect(await ui.api.list('/v1/sources')).toMatchObject([{ knowledgeBase: 'support' }]);
  });

  it('are refused in the words and units of the form', async () => {
    await edit(await addSource());
    await ui.fill({ 'Largest item in MB': '5000' });
    await ui.click('Save changes');
    await ui.sees('Filter › Largest item in MB: Must be more than 0 and at most 2048 MB');

    await ui.fill({ 'Largest item in MB': '', Overlap: '1500' });
    await ui.click('Save changes');
    await ui.sees(/^Chunking › Overlap: .* half of "Longest chunk"$/);

    await ui.fill({ Overlap: '' });
    await ui.page.getByRole('button', { name: 'Advanced' }).first().click();
    await ui.fill({ 'STS endpoint': 'https://sts.example.com' });
    await ui.click('Save changes');
    await ui.sees(/^Role ARN: .*"STS endpoint"/);
  });
});

describe('after a lost answer', () => {
  it('a retry finds the source that was made', async () => {
    await fillNewFeed();
    await loseAnswer('POST', () => ui.click('Add source'));
    await ui.click('Add source');
    await ui.sees('Source added');
    expect(await ui.api.list('/v1/sources')).toHaveLength(1);
  });

  it('a retry with other values tells of the first, and makes no second', async () => {
    await fillNewFeed();
    await loseAnswer('POST', () => ui.click('Add source'));
    await ui.fill({ Name: 'Blog' });
    await ui.click('Add source');
    await ui.sees('Your earlier try went through');
    expect(await ui.api.list('/v1/sources')).toHaveLength(1);
  });

  it('a change that is taken back is taken back in the service', async () => {
    const source = await addSource({ name: 'Notes' });
    await edit(source);
    await ui.fill({ Name: 'A slip' });
    await loseAnswer('PATCH', () => ui.click('Save changes'));
    await ui.fill({ Name: 'Notes' });
    await save();
    expect((await read(source)).name).toBe('Notes');
  });

  it('a retry shows the key that was made', async () => {
    await ui.signIn('keys');
    await ui.click('Create key');
    await ui.field('Expires').selectOption('In a day');
    await loseAnswer('POST', () => ui.click('Create'));
    await ui.click('Create');
    const key = await ui.find('group', 'key').textContent();
    expect(await ui.api.list('/v1/keys')).toMatchObject([{ hint: key.slice(-4) }]);
  });
});

describe('a double click', () => {
  it('adds one source, even where both clicks come before the page is drawn again', async () => {
    await fillNewFeed();
    await ui.find('button', 'Add source').evaluate((button) => [button.click(), button.click()]);
    await ui.find('button', 'Sync now').waitFor();
    expect(await ui.api.list('/v1/sources')).toHaveLength(1);
  });

  it('creates one key, and its second click does not close the secret', async () => {
    await ui.signIn('keys');
    await ui.click('Create key');
    await ui.find('button', 'Create').dblclick();
    await ui.find('button', 'Done').dispatchEvent('click', { detail: 2 });
    expect(await ui.find('group', 'key').isVisible()).toBe(true);
    expect(await ui.api.list('/v1/keys')).toHaveLength(1);
  });
});

describe('keys', () => {
  it('can be created while knowledge bases are suggested, for the public and until a time', async () => {
    for (const name of 'abcdefgh') await addSource({ knowledgeBase: name });
    await ui.signIn('keys', { timezoneId: 'Europe/Berlin' });
    await ui.click('Create key');
    await ui.click('Public documents only', 'checkbox');
    await ui.field('Expires').selectOption('At a given time');
    await ui.field('Time of expiry').fill('2099-01-31T12:00');
    await ui.field('Knowledge bases').click();
    const suggestions = await ui.page.getByRole('listbox').boundingBox();
    expect(suggestions.y).toBeLessThan((await ui.field('Knowledge bases').boundingBox()).y);
    await ui.click('Create');
    await ui.click('Done');

    expect(await ui.api.list('/v1/keys')).toMatchObject([
      { knowledgeBases: null, user: null, groups: [], expiresAt: '2099-01-31T11:00:00.000Z' },
    ]);
  });

  it('warn before the last admin key is revoked', async () => {
    await ui.api.post('/v1/keys', { name: 'Limited', role: 'admin', knowledgeBases: ['a'] });
    await ui.api.post('/v1/keys', { name: 'Last', role: 'admin' });
    await ui.signIn('keys');
    await ui.click('Revoke Limited');
    expect(await ui.find('dialog', 'Revoke Limited?').textContent()).not.toMatch('last admin');
    await ui.click('Cancel');
    await ui.click('Revoke Last');
    await ui.sees('This is the last admin key');
  });
});
