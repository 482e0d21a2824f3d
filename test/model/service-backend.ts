import { GUARD, type OpenBackend, type Settings } from './backend.js';

const served = (texts) => Object.fromEntries(Object.entries<string>(texts).filter(([, it]) => it));

/** The whole service, through HTTP and PostgreSQL. */
export const serviceBackend =
  (api): OpenBackend =>
  async (remote, first) => {
    const toFields = ({ folders, excluded, mode }: Settings) => ({
      config: { remote: remote.name, note: folders.join('') },
      filter: { exclude: excluded.map((folder) => `${folder}/`) },
      deletion: { ...GUARD, mode },
    });
    const knowledgeBase = remote.name;
    const fixed = { type: 'memory', knowledgeBase, schedule: null, reloadEvery: null };
    const source = await api.post('/v1/sources', { ...fixed, ...toFields(first) });
    const path = `/v1/sources/${source.id}`;
    const reader = api.reader({ knowledgeBase });
    let started;

    return {
      configure: (settings) => api.patch(path, toFields(settings)),
      async run({ options, through }) {
        started =
          through === undefined
            ? api.post(`${path}/sync`, options)
            : api.post(`${path}/held/approve`, { through });
        const { status, error } = await api.ended(await started);
        if (error?.code === 'internal') throw new Error(`gave up: ${error.message}`);
        return status === 'succeeded' || status === 'partial';
      },
      cancel: async () => api.post(`/v1/runs/${(await started).id}/cancel`),
      async view() {
        const [texts, held, { coverage }] = await Promise.all([
          api.texts(source),
          api.get(`${path}/held?limit=1000`),
          api.get(path),
          reader.catchUp(),
        ]);
        return {
          keys: Object.keys(texts),
          texts: served(texts),
          replica: served(reader.texts),
          held: held.data.map(({ key }) => key),
          through: held.through,
          isComplete: coverage.complete,
        };
      },
    };
  };
