import { ConnectorError } from '../../base/errors.js';
import { ADVICE_WHEN_LOST } from '../network/responses.js';
import { ContainerListings } from './listings.js';
import { listingGaps } from '../contract/page.js';

async function read(listing) {
  const pages = [];
  for await (const page of listing) pages.push(JSON.parse(JSON.stringify(page)));
  return {
    pages,
    keys: pages.flatMap(({ items }) => items.map(({ key }) => key)),
    ...pages.at(-1),
    incomplete: pages.at(-1).gaps[0]?.message,
  };
}

/** Each container has two pages. A poll lists the cursor that it was given. */
function remote(ids: string[], options = {}) {
  const state = { ids, refusing: [], clock: 1 };
  const refuse = (id) => {
    if (state.refusing.includes(id)) throw new ConnectorError('permission', 'No access.');
  };
  const listings = new ContainerListings({
    list: async () => state.ids.map((id) => ({ id, label: `project ${id}` })),
    confirmGone: async (id) => refuse(id),
    async *load({ id }, checkpoint) {
      const cursor = state.clock;
      if (!checkpoint)
        yield { items: [{ key: `${id}1`, fingerprint: '' }], cursor, checkpoint: 'second' };
      refuse(id);
      yield { items: [{ key: `${id}2`, fingerprint: '' }], cursor };
    },
    async *poll({ id }, cursor) {
      yield { items: [{ key: `${id} since ${cursor}`, fingerprint: '' }], cursor: state.clock };
      refuse(id);
    },
    ...options,
  });
  return { state, listings };
}

describe('the listings of containers', () => {
  it('keep the cursors from before a resumed load, so that edits behind the checkpoint are polled', async () => {
    const { state, listings } = remote(['a', 'b', 'c']);
    const { pages } = await read(listings.load());
    state.clock = 2;
    const resumed = await read(
      listings.load(pages.find(({ items }) => items[0]?.key === 'b1').checkpoint),
    );

    expect(resumed.keys).toEqual(['b2', 'c1', 'c2']);
    expect((await read(listings.poll(resumed.cursor))).keys).toEqual([
      'a since 1',
      'b since 1',
      'c since 2',
    ]);
  });

  it('finish the interrupted container before one that has appeared since', async () => {
    const { state, listings } = remote(['b']);
    const { pages } = await read(listings.load());
    state.ids = ['a', 'b'];

    expect((await read(listings.load(pages[0].checkpoint))).keys).toEqual(['b2', 'a1', 'a2']);
  });

  it('go on past a container that refuses, with no checkpoint behind it', async () => {
    const { state, listings } = remote(['a', 'b']);
    state.refusing = ['a'];
    const { keys, incomplete, pages } = await read(listings.load());

    expect(keys).toEqual(['a1', 'b1', 'b2']);
    expect(incomplete).toBe('Cannot read project a. No access.');
    expect(pages.slice(1).filter(({ checkpoint }) => checkpoint)).toEqual([]);
  });

  it('fail with the cause when every container refuses', async () => {
    const { state, listings } = remote(['a', 'b']);
    state.refusing = ['a', 'b'];

    await expect(read(listings.load())).rejects.toMatchObject({ code: 'permission' });
  });

  it.each([
    [['a', 'b'], ''],
    [['b'], ` ${ADVICE_WHEN_LOST}`],
  ])('remember where a refusing container stood, while listing %j', async (listed, advice) => {
    const { state, listings } = remote(['a', 'b']);
    let { cursor } = await read(listings.load());
    Object.assign(state, { ids: listed, refusing: ['a'], clock: 2 });
    for (const run of [1, 2]) {
      const polled = await read(listings.poll(cursor));
      expect([run, polled.incomplete]).toEqual([run, `Cannot read project a. No access.${advice}`]);
      cursor = polled.cursor;
    }
    Object.assign(state, { ids: ['a', 'b'], refusing: [] });

    expect((await read(listings.poll(cursor))).keys).toEqual(['a since 1', 'b since 2']);
  });

  it('load a container that is new or due, and poll the others', async () => {
    const { state, listings } = remote(['a', 'b'], { reloadDays: 7 });
    const { cursor } = await read(listings.load());
    cursor.b.loadedAt -= 7 * 24 * 60 * 60_000;
    state.ids.push('c');
    const polled = await read(listings.poll(cursor));

    expect(polled.keys).toEqual(['a since 1', 'b1', 'b2', 'c1', 'c2']);
    expect((await read(listings.poll(polled.cursor))).keys).toHaveLength(3);
  });

  it('poll on after a load that one container refused, and load that one once it is readable', async () => {
    const { state, listings } = remote(['a', 'b']);
    state.refusing = ['a'];
    const loaded = await read(listings.load());
    const polled = await read(listings.poll(loaded.cursor));
    state.refusing = [];
    const mended = await read(listings.poll(polled.cursor));

    expect([loaded.gaps.every(({ partId }) => partId), polled.incomplete]).toEqual([
      true,
      loaded.incomplete,
    ]);
    expect([mended.keys, mended.incomplete]).toEqual([['a1', 'a2', 'b since 1'], undefined]);
  });

  describe('with a gap within a container', () => {
    async function* load() {
      yield { items: [{ key: 'loaded' }], cursor: 1, gaps: listingGaps('A part is locked.') };
    }

    it.each([
      [7, 'a since 1'],
      [0, 'loaded'],
    ])('stay incomplete, when reloadDays is %i', async (reloadDays, key) => {
      const { listings } = remote(['a'], { load, reloadDays });
      const polled = await read(listings.poll((await read(listings.load())).cursor));

      expect(polled).toMatchObject({ keys: [key], incomplete: 'A part is locked.' });
    });

    it('leave a gap in the snapshot', async () => {
      const steps = [];
      for await (const step of remote(['a'], { load }).listings.snapshot()) steps.push(step);
      expect(steps).toContainEqual(expect.objectContaining({ message: 'A part is locked.' }));
    });
  });

  it('take a cursor of another shape for expired', async () => {
    await expect(read(remote(['a']).listings.poll('2024'))).rejects.toMatchObject({
      code: 'cursor_expired',
    });
  });
});
