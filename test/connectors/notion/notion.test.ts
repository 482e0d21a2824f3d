import { idIn } from '../../../src/connectors/notion/config.js';
import { notion } from '../../../src/connectors/notion/index.js';
import { conformance } from '../../../src/testing/suite.js';
import { snapshotKeys } from '../../support/connection.js';
import { keysOf, titlesOf } from '../../support/fake-service.js';
import { block, FakeNotion, spans, under } from './fake-notion.js';

const start = () => new FakeNotion().start();
conformance(notion, start, { idleRequests: 2, pollSeesDeletions: false });

describe('notion', () => {
  let fake: FakeNotion;
  beforeEach(async () => {
    fake = await start();
  });

  async function bodyOf(...children) {
    fake.home.children = children;
    return (await fake.texts()).Home.replace(/^# Home\n\n- \*\*Link:.*\n\n/, '');
  }

  it('writes nested blocks as Markdown, across pages of blocks', async () => {
    const row = (...cells) => block('table_row', { cells: cells.map((cell) => spans(cell)) });
    const bold = spans('Bold', { annotations: { bold: true }, href: 'https://example.com/a' });

    expect(
      await bodyOf(
        block('heading_1', 'Plan'),
        block('numbered_list_item', 'One', [block('bulleted_list_item', 'Inner')]),
        block('numbered_list_item', 'Two'),
        block('numbered_list_item', 'Three'),
        block('toggle', 'More', [
          block('column_list', {}, [
            block('column', {}, [block('paragraph', { rich_text: bold })]),
          ]),
        ]),
        block('to_do', { rich_text: spans('Ship'), checked: true }),
        block('code', { rich_text: spans('a < b'), language: 'python' }),
        block('table', { table_width: 2 }, [row('A', 'B'), row('1', '2')]),
        block('callout', 'Mind'),
      ),
    ).toBe(
      '## Plan\n\n1. One\n   - Inner\n2. Two\n3. Three\n\nMore\n\n[**Bold**](https://example.com/a)\n\n' +
        '- ☑ Ship\n\n```python\na < b\n```\n\n| A | B |\n| --- | --- |\n| 1 | 2 |\n\n> Mind\n',
    );
  });

  it('gives a row the title and description of its database', async () => {
    const database = Object.assign(fake.addDatabase(), { title: 'Offices', about: 'To close' });
    fake.addPage('Lisbon', { parent: database.rows });

    expect((await fake.texts()).Lisbon).toMatch(/In the database:\*\* Offices\n.*To close/);
  });

  it('tells a page that still opens from one that has gone', async () => {
    const [kept, gone] = [fake.addPage('Kept'), fake.addPage('Gone')];
    fake.remove('Gone');
    const connection = await fake.open();

    const listed = (await fake.load()).items.find(({ key }) => key === kept.id);
    expect(await connection.exists(kept.id)).toEqual(listed);
    expect(await connection.exists(gone.id)).toBe(false);
  });

  it('links to a subpage without opening it, and keeps expiring links out', async () => {
    const file = { type: 'file', file: { url: 'https://files.example/signed' }, name: 'plan.pdf' };
    const unshared = {
      ...block('synced_block', {}, [block('paragraph', 'Hidden')]),
      isUnshared: true,
    };
    const subpage = block('child_page', { title: 'Sub' }, [block('paragraph', 'Inside')]);

    expect(await bodyOf(subpage, block('file', file), unshared)).toMatch(
      /^\[Sub\]\(https:\/\/www.notion.so\/\w{32}\)\n\n\(file: plan.pdf\)\n$/,
    );
  });

  it('gives up on blocks that contain themselves', async () => {
    const loop = block('synced_block', {});
    loop.children.push(loop);

    await expect(bodyOf(loop)).rejects.toMatchObject({ code: 'corrupt' });
  });

  it("writes a row's properties as words, with a fingerprint that no signed link changes", async () => {
    const file = { type: 'file', name: 'a.pdf', file: { url: 'https://files.example/1' } };
    const property = (type: string, value) => ({ type, [type]: value });
    const properties = {
      Done: property('checkbox', false),
      Due: property('date', { start: '2024-03-01', end: '2024-03-02' }),
      Empty: property('select', null),
      Files: property('files', [file]),
      Id: property('unique_id', { prefix: 'TASK', number: 7 }),
      Notes: property('rich_text', [...spans('In '), ...spans('parts')]),
      Owner: property('people', [
        { object: 'user', name: 'Owner' },
        { object: 'user', id: 'x' },
      ]),
      Sum: property('formula', property('number', 0)),
      Tags: property('multi_select', [{ name: 'a' }, { name: 'b' }]),
    };
    fake.addPage('Row', { parent: fake.addDatabase().rows, properties });
    const before = await fake.load();
    file.file.url = 'https://files.example/2';

    expect((await fake.texts()).Row.split('\n').slice(3, -1)).toEqual([
      '- **Done:** No',
      '- **Due:** 2024-03-01 to 2024-03-02',
      '- **Files:** a.pdf',
      '- **Id:** TASK-7',
      '- **Notes:** In parts',
      '- **Owner:** Owner',
      '- **Sum:** 0',
      '- **Tags:** a, b',
    ]);
    expect((await fake.load()).items).toEqual(before.items);
  });

  it('catches a second edit within the same minute, then settles', async () => {
    fake.home.edited = fake.minute;
    let listing = await fake.load();
    const fingerprints = [listing.items[0].fingerprint];
    for (const minutes of [0.5, 3, 3]) {
      fake.pass(minutes);
      listing = await fake.poll(listing.cursor);
      fingerprints.push(listing.items[0].fingerprint);
    }

    expect(new Set(fingerprints.slice(0, 3)).size).toBe(3);
    expect(fingerprints[3]).toBe(fingerprints[2]);
  });

  it('polls with one search while nothing changes, and removes what is in the trash', async () => {
    const [page] = [...'abcdefg'].map((title) => fake.addPage(title));
    const quiet = await fake.poll((await fake.load()).cursor);
    expect(quiet.items).toEqual([]);
    expect(fake.requests.map(({ path }) => path)).toEqual(['/v1/users/me', '/v1/search']);

    Object.assign(page, { inTrash: true, edited: fake.minute });
    expect(await fake.poll(quiet.cursor)).toMatchObject({ items: [], removed: [page.id] });
    expect(await snapshotKeys(await fake.open())).not.toContain(page.id);
  });

  it('lists the rows that search misses, past the limit of one query', async () => {
    const { rows } = fake.addDatabase();
    for (const title of 'abcdefg') fake.addPage(title, { parent: rows, isUnindexed: true });
    fake.queryLimit = 4;
    const loaded = await fake.load();

    expect([...new Set(titlesOf(loaded))]).toEqual(['Home', ...'abcdefg']);
    expect(new Set(await snapshotKeys(await fake.open()))).toEqual(new Set(keysOf(loaded)));
    expect(fake.requests.filter(({ path }) => path.includes('children'))).toEqual([]);
  });

  it('names a data source that refuses its rows, and goes on', async () => {
    const { source } = fake.addDatabase();
    fake.addPage('Row', { parent: fake.addDatabase().rows });
    fake.failOnce(/query/, { status: 404 });
    const loaded = await fake.load();

    expect(titlesOf(loaded)).toEqual(['Home', 'Row']);
    expect(loaded.incomplete).toEqual([expect.stringContaining(source)]);
  });

  it('reads a capped search from both ends, and prunes nothing if they do not meet', async () => {
    for (const title of 'abcdef') fake.addPage(title);
    fake.searchLimit = 5;
    const loaded = await fake.load();
    expect([new Set(keysOf(loaded)).size, loaded.incomplete]).toEqual([7, []]);

    fake.searchLimit = 3;
    expect((await fake.load()).incomplete).toHaveLength(1);
    await expect(snapshotKeys(await fake.open())).rejects.toThrow("than Notion's search can list");
  });

  it('keeps to what lies below the roots, through blocks and databases', async () => {
    const root = fake.addPage('Root');
    const config = {
      roots: [`https://www.notion.so/acme/Root-${root.id.replaceAll('-', '')}?pvs=4`],
    };
    const { cursor } = await fake.load(config);
    const child = fake.addPage('In a toggle', { parent: fake.addBlock(root) });
    fake.addPage('Row', { parent: fake.addDatabase(under(child)).rows });
    fake.addPage('Other row', { parent: fake.addDatabase().rows });
    fake.addPage('Below a private page', { parent: under({ id: 'unshared' }) });

    expect(titlesOf(await fake.load(config))).toEqual(['In a toggle', 'Root', 'Row']);
    expect(titlesOf(await fake.poll(cursor, config))).toEqual(['In a toggle', 'Row']);
    expect(await snapshotKeys(await fake.open(config))).toHaveLength(3);
  });

  it('names a root that is no longer shared, and prunes nothing', async () => {
    const { id } = fake.addPage('Root');
    fake.remove('Root');

    await expect(snapshotKeys(await fake.open({ roots: [id] }))).rejects.toThrow(id);
  });

  it('does not take an integration with nothing shared for an empty workspace', async () => {
    fake.remove('Home');

    await expect(fake.load()).rejects.toThrow('Nothing is shared');
  });

  it('adds comments when asked, and names the capability for them', async () => {
    const display_name = { type: 'user', resolved_name: 'Reviewer' };
    fake.home.comments = [{ created_time: fake.minute, rich_text: spans('Agreed'), display_name }];
    expect((await fake.texts({ comments: true })).Home).toMatch(/### Reviewer, .*\n\nAgreed\n$/);

    fake.failOnce(/comments/, { status: 403, json: { code: 'restricted_resource' } });
    await expect(fake.texts({ comments: true })).rejects.toThrow('"Read comments"');
  });

  it('waits out throttling', async () => {
    fake.failOnce(/search/, { status: 429, headers: { 'retry-after': '7' } });

    expect(titlesOf(await fake.load())).toEqual(['Home']);
    expect(fake.waits).toContainEqual(expect.closeTo(7000, -3));
  });

  it('offers databases and pages as roots', async () => {
    fake.addPage('Row', { parent: fake.addDatabase().rows });

    expect((await (await fake.open()).discover()).map(({ label }) => label)).toEqual([
      'Tasks',
      'Home',
    ]);
  });

  it("reads a database's id from a link, not its view's", () => {
    expect(idIn(`https://www.notion.so/${'a'.repeat(32)}?v=${'b'.repeat(32)}`)).toMatch(/^a{8}-/);
    expect(idIn('Handbook')).toBeUndefined();
  });
});
