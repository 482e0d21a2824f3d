import { ConnectorError } from '../../base/errors.js';
import { HttpError } from '../network/http-error.js';
import { MAX_SERVER_ERRORS } from './attempts.js';
import { ADVICE_WHEN_LOST } from '../network/responses.js';
import { PartListings } from './listings.js';

const locked = { part: 'the archive', code: 'permission', message: 'A part is locked.' };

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

async function snapshotOf(listings) {
  const steps = [];
  for await (const step of listings.snapshot()) steps.push(step);
  return steps.flat();
}

/** Each part has two pages. A poll lists the cursor that it was given. */
function remote(ids: string[], options = {}) {
  const state = {
    ids,
    refusing: [],
    clock: 1,
    error: new ConnectorError('permission', 'No access.'),
  };
  const refuse = (id) => {
    if (state.refusing.includes(id)) throw state.error;
  };
  const listings = new PartListings({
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

describe('the listings of parts', () => {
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

  it('finish the interrupted part before one that has appeared since', async () => {
    const { state, listings } = remote(['b']);
    const { pages } = await read(listings.load());
    state.ids = ['a', 'b'];

    expect((await read(listings.load(pages[0].checkpoint))).keys).toEqual(['b2', 'a1', 'a2']);
  });

  it('go on past a part that refuses, with no checkpoint behind it', async () => {
    const { state, listings } = remote(['a', 'b']);
    state.refusing = ['a'];
    const { keys, incomplete, pages } = await read(listings.load());

    expect(keys).toEqual(['a1', 'b1', 'b2']);
    expect(incomplete).toBe('Cannot read project a. No access.');
    expect(pages.slice(1).filter(({ checkpoint }) => checkpoint)).toEqual([]);
  });

  it('fail with the cause when every part refuses', async () => {
    const { state, listings } = remote(['a', 'b']);
    state.refusing = ['a', 'b'];

    await expect(read(listings.load())).rejects.toMatchObject({ code: 'permission' });
  });

  it.each([
    [['a', 'b'], ''],
    [['b'], ` ${ADVICE_WHEN_LOST}`],
  ])('remember where a refusing part stood, while listing %j', async (listed, advice) => {
    const { state, listings } = remote(['a', 'b']);
    let { cursor } = await read(listings.load());
    Object.assign(state, { ids: listed, refusing: ['a'], clock: 2 });
    for (const run of [1, 2]) {
      const polled = await read(listings.poll(cursor));
      expect([run, polled.incomplete]).toEqual([run, `Cannot read project a. No access.${advice}`]);
      cursor = polled.cursor;
    }
    Object.assign(state, { ids: ['a', 'b'], refusing: [] });

    expect((await read(listings.poll(cursor))).keys).toEqual(['b since 2', 'a since 1']);
  });

  it('load a part that is new or due, and poll the others', async () => {
    const { state, listings } = remote(['a', 'b'], { reloadDays: 7 });
    const { cursor } = await read(listings.load());
    cursor.b.loadedAt -= 7 * 24 * 60 * 60_000;
    state.ids.push('c');
    const polled = await read(listings.poll(cursor));

    expect(polled.keys).toEqual(['a since 1', 'b1', 'b2', 'c1', 'c2']);
    expect((await read(listings.poll(polled.cursor))).keys).toHaveLength(3);
  });

  it('poll on after a load that one part refused, and load that one once it is readable', async () => {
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
    expect([mended.keys, mended.incomplete]).toEqual([['b since 1', 'a1', 'a2'], undefined]);
  });

  it.each([
    ['remote', 'remote'],
    ['config', 'config'],
    ['cursor_expired', 'remote'],
  ] as const)('go on past a part that fails half way with %s', async (thrown, code) => {
    const { state, listings } = remote(['a', 'b']);
    const { cursor } = await read(listings.load());
    Object.assign(state, {
      refusing: ['a'],
      error: new ConnectorError(thrown, 'Broken.'),
      clock: 2,
    });
    const gap = { part: 'project a', partId: 'a', code, message: 'Cannot read project a. Broken.' };

    expect(await read(listings.poll(cursor))).toMatchObject({
      gaps: [gap],
      cursor: { a: { cursor: 1 }, b: { cursor: 2 } },
    });
    expect(await snapshotOf(listings)).toEqual(expect.arrayContaining(['b1', 'b2', gap]));
    expect(await read(listings.load())).toMatchObject({
      gaps: [gap],
      cursor: { b: { cursor: 2 } },
    });
  });

  it.each([
    new ConnectorError('auth', 'Expired.'),
    new ConnectorError('unreachable', 'Down.'),
    new ConnectorError('rate_limited', 'Slow down.'),
    new DOMException('Cancelled.', 'AbortError'),
  ])('end at an error of the whole source: $message', async (error) => {
    const { state, listings } = remote(['a', 'b']);
    Object.assign(state, { refusing: ['a'], error });

    await expect(read(listings.load())).rejects.toBe(error);
  });

  it('give up after many server errors in a row, and try the rest first next time', async () => {
    const broken = Array.from({ length: MAX_SERVER_ERRORS }, (_, at) => `broken${at}`);
    const { state, listings } = remote([...broken, 'z']);
    Object.assign(state, { refusing: broken, error: new HttpError('remote', 'Broken.', 500) });
    const loaded = await read(listings.load());
    const polled = await read(listings.poll(loaded.cursor));

    expect(loaded.keys).not.toContain('z1');
    expect(loaded.gaps[0]).toMatchObject({ failsRun: true });
    expect(polled.gaps.filter(({ failsRun }) => failsRun)).toEqual([]);
    expect(loaded.gaps.at(-1)).toMatchObject({
      partId: 'z',
      message: expect.stringMatching(/not tried/),
    });
    expect(polled.keys.slice(0, 2)).toEqual(['z1', 'z2']);
    expect(polled.gaps.map(({ partId }) => partId)).toEqual(broken);
  });

  it('keep a hidden part through the snapshot and the reload that follow a poll', async () => {
    const { cursor } = await read(remote(['a', 'b']).listings.load());
    const { state, listings } = remote(['b']);
    state.refusing = ['a'];
    const { gaps } = await read(listings.poll(cursor));

    expect(gaps).toMatchObject([{ partId: 'a' }]);
    expect(await snapshotOf(listings)).toEqual(['b1', 'b2', ...gaps]);
    expect(await read(listings.load())).toMatchObject({ gaps, cursor: { a: { cursor: 1 } } });
  });

  it('ask for a snapshot once, when a part has recovered', async () => {
    const { state, listings } = remote(['a', 'b']);
    let { cursor } = await read(listings.load());
    const asked = [];
    for (const refusing of [['a'], [], []]) {
      state.refusing = refusing;
      const polled = await read(listings.poll(cursor));
      asked.push(polled.pages.some(({ removed }) => removed?.unnamed));
      cursor = polled.cursor;
    }
    expect(asked).toEqual([false, true, false]);
  });

  it('leave the cursor of a part whose poll has a gap', async () => {
    async function* poll() {
      yield { items: [], cursor: 2, gaps: [locked] };
    }
    const { listings } = remote(['a'], { poll });
    const { pages, cursor } = await read(listings.poll((await read(listings.load())).cursor));

    expect([pages[0].gaps, cursor.a.cursor]).toEqual([[{ ...locked, partId: 'a' }], 1]);
  });

  describe('with a gap within a part', () => {
    async function* load() {
      yield { items: [{ key: 'loaded' }], cursor: 1, gaps: [locked] };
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
