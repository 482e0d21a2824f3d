import { startService } from '../../src/app/service.js';
import { Database } from '../../src/infra/database/database.js';
import { Settings } from '../../src/infra/settings/settings.js';
import { Api } from './api.js';
import { freshEnvironment } from './fresh-environment.js';
import { memoryConnectors, MemoryRemote } from './memory-connector.js';
import { atEnd } from './scratch.js';

/** Headwater in this process, with the `memory` connector. Equal `env` gives a second process of it. */
export async function startHeadwater(overrides = {}, roles = { api: true, worker: true }) {
  const env = await freshEnvironment(overrides);
  const service = await startService(new Settings(env), { ...roles, connectors: memoryConnectors });
  let stopped;
  const stop = () => (stopped ??= service.stop());
  atEnd(stop);
  const api = new Api(service.url);

  /** An unscheduled source in a knowledge base of its own, and a reader of that one's feed. */
  async function addSource(texts = {}, { abilities = {}, ...fields } = {}) {
    const remote = new MemoryRemote(abilities);
    for (const [key, text] of Object.entries(texts)) remote.put(key, text);
    const source = await api.post('/v1/sources', {
      type: 'memory',
      config: { remote: remote.name },
      knowledgeBase: remote.name,
      schedule: null,
      ...fields,
    });
    return { remote, source, reader: api.reader({ knowledgeBase: source.knowledgeBase }) };
  }

  /** The same after its first run, with the feed read and the remote's calls forgotten. */
  async function addSyncedSource(texts, fields?) {
    const added = await addSource(texts, fields);
    await api.sync(added.source);
    await added.reader.catchUp();
    added.remote.calls = [];
    return added;
  }

  return {
    ...service,
    stop,
    env,
    api,
    addSource,
    addSyncedSource,
    database: service.app.get(Database),
  };
}
