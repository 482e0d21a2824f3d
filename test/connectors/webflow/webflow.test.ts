import { webflow } from '../../../src/connectors/webflow/index.js';
import { conformance } from '../../../src/testing/suite.js';
import { snapshotKeys } from '../../support/connection.js';
import { keysOf, titlesOf } from '../../support/fake-service.js';
import { FakeWebflow } from './fake-webflow.js';

const start = () => new FakeWebflow().start();

conformance(webflow, start, { idleRequests: 6, pollSeesDeletions: false });

describe('webflow', () => {
  let fake: FakeWebflow;
  beforeEach(async () => void (fake = await start()));

  it('writes an item by the fields of its collection, with names for options and references', async () => {
    fake.addField('Level', 'Option', { options: [{ id: 'o1', name: 'Beginner' }] });
    fake.addField('Topics', 'MultiReference', { collectionId: 'topics' });
    fake.addField('Cover', 'Image');
    fake.addField('Video', 'VideoLink');
    const topic = fake.put('Search', '', { collection: 'topics' });
    const data = {
      Level: 'o1',
      Topics: [topic, 'unpublished'],
      Cover: { fileId: 'f1', url: 'https://cdn.example.com/a.png', alt: 'A river' },
      Video: { url: 'https://example.com/v', metadata: { width: 1 } },
    };
    fake.put('Hello', '<p>See <a href="/docs">the docs</a>.</p>', { data });
    const { items } = await fake.load({ collections: ['POSTS'] });

    expect(items).toMatchObject([
      { title: 'Hello', url: 'https://www.example.com/posts/slug-item2' },
    ]);
    expect(items[0].text).toBe(
      '# Hello\n\n- **Level:** Beginner\n- **Topics:** Search\n- **Cover:** A river\n' +
        '- **Video:** https://example.com/v\n\n## Body\n\nSee [the docs](https://www.example.com/docs).\n',
    );
  });

  it('leaves drafts and archived items out of load and snapshot alike', async () => {
    fake.put('Live', 'Text');
    fake.put('Draft', 'Text', { isDraft: true });
    fake.put('Archived', 'Text', { isArchived: true });

    expect(keysOf(await fake.load())).toEqual(['posts/item1']);
    expect(await snapshotKeys(await fake.open())).toEqual(['posts/item1']);
  });

  it('polls no further back than the last run', async () => {
    for (const name of 'abcdefg') fake.put(name, 'Text');
    fake.pass();
    const { cursor } = await fake.load();
    fake.put('b', 'Edited');

    expect(titlesOf(await fake.poll(cursor))).toEqual(['b']);
    expect(fake.requests.filter(({ path }) => path.includes('posts/items'))).toHaveLength(1);
  });

  it('reads on when the server shortens its pages, and reports a gap when it stops early', async () => {
    for (const name of 'abcde') fake.put(name, 'Text');
    fake.largestPage = 2;
    expect(titlesOf(await fake.load())).toEqual([...'abcde']);

    fake.failOnce(/offset=2/, { json: { items: [], pagination: { total: 5 } } });
    expect((await fake.load()).gaps).toMatchObject([
      { partId: 'posts', message: expect.stringContaining('stopped at 2 of 5') },
    ]);
  });

  it('fails only the item whose HTML cannot be converted', async () => {
    fake.put('Deep', `${'<div>'.repeat(20_000)}Text`);
    fake.put('Fine', 'Text');

    expect((await fake.load()).items.map(({ error }) => error?.code)).toEqual([
      'too_large',
      undefined,
    ]);
  });

  it('asks which site is meant, and names a site, collection or scope that is missing', async () => {
    await expect(fake.load({ collections: ['news'] })).rejects.toThrow('no collection "news"');
    await expect(fake.load({ site: 'gone' })).rejects.toThrow('no access to a site "gone"');
    const message = "OAuthForbidden: You are missing the following scopes - 'cms:read'";
    fake.failOnce(/collections/, { status: 403, json: { code: 'missing_scopes', message } });
    await expect(fake.load()).rejects.toThrow(/site "acme".*cms:read/);
    fake.addSite('other');
    await expect(fake.load()).rejects.toThrow('Set "site" to one of: acme, other');
  });

  it('waits as long as a throttling asks', async () => {
    fake.put('Hello', 'Text');
    fake.failOnce(/items/, { status: 429, headers: { 'retry-after': '60' } });

    expect(titlesOf(await fake.load())).toEqual(['Hello']);
    expect(Math.max(...fake.waits)).toBeGreaterThanOrEqual(60_000);
  });

  it('discovers the site and its collections', async () => {
    const choices = await (await fake.open()).discover();

    expect(choices.map(({ value }) => value)).toEqual(['id-acme', 'posts', 'topics']);
  });
});
