import { z } from 'zod';
import { s3 } from '../../src/connectors/s3/index.js';
import { secret } from '../../src/sdk/contract/fields.js';
import { startService } from '../../src/app/service.js';
import { Settings } from '../../src/infra/settings/settings.js';
import { Api } from '../support/api.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { startS3 } from '../support/s3-server.js';
import { atEnd } from '../support/scratch.js';

// The remotes that the stored fixtures were synced from. A released fixture depends on every value
// here, so add to them and change none.

const MODIFIED = new Date('2026-01-01T00:00:00Z');
const SECTION = 'The ferry leaves the north pier at dawn and returns before the tide turns. ';
const NOTES_TOKEN = 'made-up token of the notes';
const NOTES_CURSOR = { after: 'note-1' };

export const OBJECTS = {
  'guide.md': `# Guide\n\n## Mornings\n\n${SECTION.repeat(2)}\n\n## Evenings\n\n${SECTION}\n`,
  'Übersicht 水.html': '<h1>Overview</h1><p>Three ferries, <b>one</b> pier.</p>',
  'tool.exe': 'Skipped for its type.',
};

const SETTINGS = {
  HEADWATER_SECRET_KEY: Buffer.alloc(32, 'fixture').toString('base64'),
  HEADWATER_ALLOWED_HOSTS: '127.0.0.1',
  HEADWATER_KEEP_TOMBSTONE_DAYS: '36500',
};

/** Polls from a cursor, and only with its token. */
function notesConnector(calls) {
  const note = { key: 'note-1', fingerprint: '1', mediaType: 'text/markdown', title: 'A note' };
  const connect = async ({ token }) => {
    if (token !== NOTES_TOKEN) throw new Error('The token is wrong.');
    return {
      test: async () => undefined,
      async *load() {
        calls.push('load');
        yield { items: [{ ...note, metadata: { topic: 'tides' } }], cursor: NOTES_CURSOR };
      },
      async *poll(cursor) {
        calls.push(`poll after ${cursor.after}`);
        yield { items: [], cursor };
      },
      async *snapshot() {
        yield [note.key];
      },
      fetch: async () => (calls.push('fetch'), { body: 'High tide is at noon.' }),
    };
  };
  const config = z.strictObject({ token: secret('A token') });
  return { type: 'fixture-notes', title: 'Notes', capabilities: ['load', 'poll'], config, connect };
}

export async function createWorld() {
  const bucket = await startS3();
  atEnd(() => bucket.close());
  const put = (key, text) => bucket.put(key, text, { modified: MODIFIED });
  for (const [key, text] of Object.entries(OBJECTS)) put(key, text);
  const noteCalls = [];
  const env = await freshEnvironment(SETTINGS);
  // The real connector, sent to this run's port, which a stored config cannot know.
  const connect = (config, context) =>
    s3.connect({ ...config, endpoint: bucket.endpoint }, context);
  const connectors = [{ ...s3, type: 'fixture-s3', connect }, notesConnector(noteCalls)];

  async function start() {
    const service = await startService(new Settings(env), { api: true, worker: true, connectors });
    atEnd(service.stop);
    return new Api(service.url);
  }

  const sources = [
    {
      type: 'fixture-s3',
      config: { ...bucket.config, endpoint: 'http://127.0.0.1' },
      chunking: { maxChars: 200 },
    },
    { type: 'fixture-notes', config: { token: NOTES_TOKEN }, access: { groups: ['crew'] } },
  ];
  return { env, bucket, put, noteCalls, sources, start };
}

/** What an app sees of the stored state. */
export async function viewOf(api) {
  const feed = async (unit) => (await api.get(`/v1/changes?unit=${unit}`)).data;
  return {
    sources: (await api.list('/v1/sources')).map(({ lastRun: _changes, ...source }) => source),
    documents: await api.list('/v1/documents', { include: 'text' }),
    chunks: await feed('chunk'),
  };
}
