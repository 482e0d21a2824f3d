import { existsSync, readFileSync } from 'node:fs';
import { imap } from '../../src/connectors/imap/index.js';
import { createExtractor } from '../../src/engine/extraction/extractor.js';
import { imapConfig } from '../connectors/imap/behaviour.js';
import { bytesOf, collect, connect } from '../support/connection.js';
import { startDovecot, type Dovecot } from './servers/dovecot.js';

const SAMPLES = new URL('../../../shared/samples/', import.meta.url);

const norm = (text: string) =>
  text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
const read = (path: string) => readFileSync(new URL(path, SAMPLES));

const samples = (existsSync(SAMPLES) ? String(read('expected.jsonl')).trim().split('\n') : [])
  .map((line) => JSON.parse(line))
  .filter(({ set }) => set === 'mail');

describe('sample mail through Dovecot', () => {
  if (samples.length === 0) return it.todo('needs the folder ../shared/samples');
  const extractor = createExtractor();
  let dovecot: Dovecot;
  beforeAll(async () => (dovecot = await startDovecot()));
  afterAll(() => Promise.all([dovecot.stop(), extractor.close()]));

  it.each(samples)('$file has its title, text and attachments', async (sample) => {
    const account = await dovecot.newAccount();
    await account.appendRaw('INBOX', read(`mail/${sample.file}`));
    await account.close();
    const connection = await connect(imap, imapConfig(dovecot.port, account.username));
    const [message, ...attachments] = (await collect(connection.load())).items;

    const { path: name, mediaType } = message;
    const data = await bytesOf(await connection.fetch(message));
    const { markdown } = await extractor.extract({ name, mediaType, data, maxChars: null });
    const text = norm(String(markdown));
    expect((sample.contains ?? []).filter((phrase) => !text.includes(norm(phrase)))).toEqual([]);
    if (sample.title) expect(norm(message.title)).toBe(norm(sample.title));

    const names = attachments.map(({ title }) => norm(title));
    expect(names).toEqual(expect.arrayContaining((sample.attachments ?? []).map(norm)));
    for (const attachment of attachments) {
      expect((await bytesOf(await connection.fetch(attachment))).length).toBeGreaterThan(0);
    }
  });
});
