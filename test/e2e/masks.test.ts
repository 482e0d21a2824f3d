import { startHeadwater } from '../support/headwater.js';
import { serve } from '../support/http-server.js';
import { atEnd } from '../support/scratch.js';

const KEY = 'key-that-nobody-may-see';
const MASK = '********';

let api, server;
beforeAll(async () => {
  ({ api } = await startHeadwater({ HEADWATER_ALLOWED_HOSTS: '127.0.0.1' }));
  server = await serve(({ path, query }) =>
    path === '/broken'
      ? { status: 400, json: { message: `Bad key ${query.api_key}` } }
      : { json: [{ id: 1 }] },
  );
  atEnd(server.close);
});

const create = (config) => ({ type: 'rest', config: { idField: 'id', ...config }, schedule: null });
const patch = (source, config) => api.request('PATCH', `/v1/sources/${source.id}`, { config });
const refusedFields = ({ body }) => body.errors.map(({ path }) => path);
const addKeyed = (path) =>
  api.post('/v1/sources', create({ url: `${server.url}${path}?api_key=${KEY}` }));

async function requestOf(source) {
  await api.post(`/v1/sources/${source.id}/test`);
  return server.requests.at(-1);
}

describe('a key in a URL', () => {
  it('is in no answer, error, log or trace', async () => {
    const source = await addKeyed('/broken');
    const draft = { sourceId: source.id, config: source.config };
    const run = await api.sync(source);

    const shown = [
      run,
      await api.get('/v1/sources'),
      await api.get(`/v1/runs/${run.id}/logs`),
      await api.post('/v1/connectors/rest/test', draft),
      (await api.request('POST', '/v1/connectors/rest/trace', draft)).body,
    ];

    expect(source.config.url).toBe(`${server.url}/broken?api_key=${MASK}`);
    expect(server.requests.at(-1).query.api_key).toBe(KEY);
    expect(run.error.message).toContain(`Bad key ${MASK}`);
    expect(JSON.stringify(shown)).not.toContain(KEY);
  });

  it('stays when the URL is left out, sent back, or edited around the mask', async () => {
    const source = await addKeyed('/a');
    const edited = { url: `${server.url}/b?n=1&api_key=${MASK}` };

    for (const config of [{ titleField: 'id' }, source.config, edited]) {
      expect((await patch(source, config)).status).toBe(200);
      expect((await requestOf(source)).query.api_key).toBe(KEY);
    }
    expect(server.requests.at(-1).path).toBe('/b');
  });

  it('goes to no other host, and under no other name', async () => {
    const source = await addKeyed('/a');

    for (const url of [`https://other.invalid/a?api_key=${MASK}`, `${server.url}/a?q=${MASK}`]) {
      expect(refusedFields(await patch(source, { url }))).toEqual(['config.url']);
    }
  });

  it('is masked in a webhook, whose receiver still gets it', async () => {
    const webhook = await api.post('/v1/webhooks', { url: `${server.url}/hook?token=${KEY}` });
    await api.post(`/v1/webhooks/${webhook.id}/test`);
    const listed = await api.list('/v1/webhooks');
    await api.delete(`/v1/webhooks/${webhook.id}`);

    expect(listed).toMatchObject([{ url: `${server.url}/hook?token=${MASK}` }]);
    expect(server.requests.at(-1).query.token).toBe(KEY);
    const copy = await api.request('POST', '/v1/webhooks', { url: webhook.url });
    expect(refusedFields(copy)).toEqual(['url']);
  });
});

describe('the mask', () => {
  it.each(['X-Other-Key', 'X-Plain'])('is refused in a header renamed to %s', async (name) => {
    const config = { url: server.url, headers: { 'X-Api-Key': KEY } };
    const source = await api.post('/v1/sources', create(config));

    const answer = await patch(source, { headers: { [name]: MASK } });

    expect(refusedFields(answer)).toEqual([`config.headers.${name}`]);
    expect((await requestOf(source)).headers['x-api-key']).toBe(KEY);
  });

  it.each([
    [{ url: `https://a.invalid/?key=${MASK}` }, 'config.url'],
    [{ headers: { authorization: `Bearer ${MASK}` } }, 'config.headers.authorization'],
    [{ query: { ids: [MASK] } }, 'config.query.ids.0'],
  ])('is refused in a new source with %j', async (fields, path) => {
    const answer = await api.request('POST', '/v1/sources', create({ url: server.url, ...fields }));

    expect(refusedFields(answer)).toEqual([path]);
  });
});
