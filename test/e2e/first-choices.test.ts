import { serveHeadwater } from '../support/command.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { serve } from '../support/http-server.js';
import { atEnd, scratchFolder } from '../support/scratch.js';

let api, root;
beforeAll(async () => {
  root = scratchFolder({ 'notes/a.md': 'A' });
  const settings = { HEADWATER_FOLDER_ROOTS: root, HEADWATER_ALLOWED_HOSTS: '127.0.0.1' };
  ({ api } = await serveHeadwater([], await freshEnvironment(settings)));
});

const discover = (type, config) => api.post(`/v1/connectors/${type}/discover`, { config });

it('offers the allowed folders before a path is given', async () => {
  expect((await discover('folder', {})).data).toEqual([
    { field: 'path', value: root, label: root },
  ]);
});

it('offers containers before one is given, and asks the store for nothing else', async () => {
  const containers = '<Containers><Container><Name>docs</Name></Container></Containers>';
  const store = await serve(() => ({
    body: `<EnumerationResults>${containers}<NextMarker /></EnumerationResults>`,
  }));
  atEnd(store.close);

  const { data } = await discover('azure-blob', { endpoint: store.url, auth: { type: 'none' } });

  expect(data).toEqual([{ field: 'container', value: 'docs', label: 'docs' }]);
  expect(store.requests.map(({ path }) => path)).toEqual(['/']);
});
