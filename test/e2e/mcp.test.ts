import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { ADMIN_KEY } from '../support/api.js';
import { runHeadwater } from '../support/command.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { paragraph, pdfDocument } from '../support/generated-pdf.js';
import { startHeadwater } from '../support/headwater.js';
import { atEnd, scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

const MAIN = fileURLToPath(new URL('../../dist/main.js', import.meta.url));
const only = (user) => ({ access: { public: false, users: [user], groups: [], domains: [] } });
const filler = (from) =>
  Array.from({ length: 800 }, (_, n) => `Line ${from + n} of the long report 😀.`).join('\n\n');
const LONG = `${filler(0)}\n\nThe zeppelin landed.\n\n${filler(800)}`;

async function connect(transport) {
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(transport);
  atEnd(() => client.close());
  const call = (name, input = {}) => client.callTool({ name, arguments: input });
  return {
    client,
    call,
    read: async (name, input?) => (await call(name, input)).structuredContent,
  };
}

describe('MCP over HTTP', () => {
  let api, url, source, admin;
  const open = (key) =>
    connect(
      new StreamableHTTPClientTransport(new URL(`${url}/mcp`), {
        requestInit: { headers: { authorization: `Bearer ${key}` } },
      }),
    );

  beforeAll(async () => {
    const headwater = await startHeadwater();
    ({ api, url } = headwater);
    const added = await headwater.addSource({}, { knowledgeBase: 'default', name: 'Reports' });
    source = added.source;
    added.remote.put('long.md', LONG, { ...only('ann@example.com'), url: 'https://example.com/l' });
    added.remote.put('pay.md', 'The zeppelin pilot earns most.', only('bob@example.com'));
    const large = `${'Padding of a text in blocks.\n\n'.repeat(3000)}# Mooring\n\nThe airship moored.`;
    added.remote.put('large.md', large, {
      ...only('bob@example.com'),
      url: 'https://example.com/m',
    });
    await api.sync(source);
    await api.patch('/v1/knowledge-bases/default', { search: true });
    await until(async () => (await api.get('/v1/knowledge-bases/default')).search.pending === 0);
    admin = await open(ADMIN_KEY);
  });

  it('offers three tools that only read', async () => {
    const { tools } = await admin.client.listTools();

    expect(tools.map(({ name, annotations }) => [name, annotations.readOnlyHint])).toEqual([
      ['search', true],
      ['fetch', true],
      ['list_sources', true],
    ]);
    expect((await admin.read('list_sources')).sources).toEqual([
      { id: source.id, name: 'Reports', type: 'memory', knowledgeBase: 'default' },
    ]);
  });

  it('gives a long document around a passage, and whole in bounded parts', async () => {
    const [hit] = (await admin.read('search', { query: 'landed' })).results;
    const around = await admin.read('fetch', { id: hit.id });
    const parts = [];
    for (let offset = 0; offset !== null; offset = parts.at(-1).nextOffset) {
      parts.push(await admin.read('fetch', { id: hit.documentId, offset }));
    }

    expect(hit).toMatchObject({ citation: 'long.md', url: 'https://example.com/l' });
    expect(around.text).toContain('The zeppelin landed.');
    expect(
      parts
        .map(({ text }) => text)
        .join('')
        .trim(),
    ).toBe(LONG);
    expect(parts.every(({ text }) => text.length <= 20_000 && text.isWellFormed())).toBe(true);
  });

  it('finds the passage in a text that is stored in blocks', async () => {
    const [hit] = (await admin.read('search', { query: 'airship' })).results;
    const around = await admin.read('fetch', { id: hit.id });

    expect(around.text).toContain('The airship moored.');
    expect(around).toMatchObject({ url: hit.url, nextOffset: null });
  });

  it('bounds the answer of a search, and says what it left out', async () => {
    const answer = await admin.read('search', { query: 'report', limit: 20 });

    expect(JSON.stringify(answer.results).length).toBeLessThan(20_100);
    expect(answer.warnings).toEqual([expect.stringMatching(/left out to keep the answer short/)]);
  });

  it("shows a person's key only what that person may read", async () => {
    const [secret] = (await admin.read('search', { query: 'pilot' })).results;
    const openAs = async (user) => open((await api.post('/v1/keys', { user })).key);
    const [ann, eve] = [await openAs('ann@example.com'), await openAs('eve@example.com')];
    const missing = await ann.call('fetch', { id: source.id });

    expect((await ann.read('search', { query: 'zeppelin' })).results).toMatchObject([
      { title: 'long.md' },
    ]);
    expect(missing.isError).toBe(true);
    expect(await ann.call('fetch', { id: secret.id })).toEqual(missing);
    expect(await ann.call('fetch', { id: secret.documentId })).toEqual(missing);
    expect((await eve.read('list_sources')).sources).toEqual([]);
  });

  it('tells the agent what is wrong with a call', async () => {
    const { isError, content } = await admin.call('search', { query: 'a', knowledgeBase: 'other' });

    expect([isError, content[0].text]).toEqual([true, expect.stringMatching(/"other"/)]);
    expect((await admin.call('search', { query: '' })).isError).toBe(true);
  });

  it('refuses a foreign origin and a missing key', async () => {
    const ping = async (headers) => {
      const { status } = await fetch(`${url}/mcp`, {
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          accept: 'application/json, text/event-stream',
          ...headers,
        },
        body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'ping' }),
      });
      return status;
    };
    const authorization = `Bearer ${ADMIN_KEY}`;

    expect(await ping({ authorization, origin: url })).toBe(200);
    expect(await ping({ authorization, origin: 'https://example.com' })).toBe(403);
    expect(await ping({ authorization, origin: 'null' })).toBe(403);
    expect(await ping({})).toBe(401);
  });
});

describe('a folder on the command line', () => {
  it('is searched by an agent on stdio and by a person, with links to the page', async () => {
    const pages = ['Welcome to the company.', 'Parents get sixteen weeks of leave.'];
    const folder = scratchFolder({
      'handbook.pdf': pdfDocument(pages.map((line) => paragraph(72, 700, [line]))),
    });
    const env = { ...process.env, ...(await freshEnvironment()) };
    const { read, client } = await connect(
      new StdioClientTransport({ command: process.execPath, args: [MAIN, 'mcp', folder], env }),
    );
    const hit = await until(async () => (await read('search', { query: 'parents' })).results[0]);

    expect(hit.url).toMatch(/handbook\.pdf#page=\d$/);
    expect((await read('fetch', { id: hit.id })).text).toContain('sixteen weeks');
    expect((await read('list_sources')).sources).toMatchObject([{ type: 'folder' }]);
    await client.close();

    const { stdout, code } = await runHeadwater(['search', 'parental', 'leave'], env);
    expect(stdout).toMatch(/^1\. handbook\.pdf, page.*\n {3}file:.*#page=\d\n.*sixteen weeks/);
    expect(code).toBe(0);
  });

  it('finds the text of a scan in its first search, or says why it may not', async () => {
    const scan = readFileSync(new URL('../fixtures/files/stamped-scan.pdf', import.meta.url));
    const args = [MAIN, 'mcp', scratchFolder({ 'scan.pdf': scan })];
    const env = { ...process.env, ...(await freshEnvironment()) };
    const { read } = await connect(
      new StdioClientTransport({ command: process.execPath, args, env }),
    );

    const { results, warnings } = await read('search', { query: 'rent' });

    expect([...results.map(({ text }) => text), ...warnings].join()).toMatch(
      /rent rises|may be (missing|incomplete)/,
    );
  });
});
