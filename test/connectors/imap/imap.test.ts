import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { imap } from '../../../src/connectors/imap/index.js';
import { decoded } from '../../../src/connectors/imap/transfer-encoding.js';
import { ascending, packUids, unpackUids } from '../../../src/connectors/imap/uid-set.js';
import { collect, connect, snapshotKeys, textOf } from '../../support/connection.js';
import { follow } from '../../support/following.js';
import { imapBehaviour, imapConfig } from './behaviour.js';
import { FakeImap } from './fake-imap.js';

imapBehaviour(() => new FakeImap().start());

describe('imap with a server that is odd or faulty', () => {
  let server: FakeImap;
  const open = (more = {}) => connect(imap, imapConfig(server.port, server.username, more));
  const sync = (more = {}) => follow(imap, imapConfig(server.port, server.username, more));

  beforeEach(async () => (server = await new FakeImap().start()));
  afterEach(() => server.close());

  it("reads Gmail's mail once, from the mailbox that holds all of it", async () => {
    server.capabilities += ' X-GM-EXT-1';
    server.createMailbox('[Gmail]/Alle Nachrichten', '\\All');
    server.createMailbox('Label');
    for (const mailbox of ['INBOX', 'Label', '[Gmail]/Alle Nachrichten'])
      server.append(mailbox, {});

    for (const wanted of ['*', '\\All']) {
      expect((await sync({ mailboxes: [wanted] })).paths()).toEqual([
        '[Gmail]/Alle Nachrichten/1.eml',
      ]);
    }
  });

  it('goes on past a mailbox that does not open, and reads it once it does', async () => {
    for (const mailbox of ['Board', 'Support']) {
      server.createMailbox(mailbox);
      server.append(mailbox, { subject: mailbox });
    }
    server.intercept = (command) =>
      /^EXAMINE "?Board/.test(command) ? 'NO [NOPERM] Shut' : undefined;
    const source = await sync({ mailboxes: ['*'] });
    const gaps = [{ part: 'the mailbox "Board"', partId: 'Board', keyPrefix: 'Board/' }];

    expect([source.loaded, await source.poll()]).toMatchObject([{ gaps }, { gaps }]);
    expect(source.titles()).toEqual(['Support']);
    server.intercept = undefined;
    expect([(await source.poll()).gaps, source.titles()]).toEqual([[], ['Board', 'Support']]);
  });

  it('fails a damaged message alone, and lists it again until it is readable', async () => {
    for (const subject of ['A', 'B', 'C']) server.append('INBOX', { subject });
    server.damaged.add(2);
    const source = await sync();

    expect(source.titles()).toEqual(['A', 'C']);
    expect(source.loaded.failed).toMatchObject([{ key: 'INBOX/101/2', code: 'remote' }]);
    expect(await snapshotKeys(await open({ attachments: false }))).toContain('INBOX/101/2');
    server.damaged.clear();
    expect((await source.poll()).items).toMatchObject([{ title: 'B' }]);
  });

  it('shields the attachments of a message that the server does not describe', async () => {
    for (const subject of ['A', 'B']) server.append('INBOX', { subject });
    server.damaged.add(2);
    const connection = await open();
    const steps = [];
    for await (const step of connection.snapshot()) steps.push(step);

    const gap = expect.objectContaining({ keyPrefix: 'INBOX/101/2/' });
    expect(steps).toContainEqual(gap);
    expect((await collect(connection.load())).gaps).toEqual([gap]);
  });

  it('reads the mail behind a stretch of refused messages', async () => {
    for (let n = 1; n <= 10; n += 1) server.append('INBOX', { subject: `Mail ${n}` });
    for (let uid = 1; uid <= 8; uid += 1) server.damaged.add(uid);

    expect((await sync()).titles()).toEqual(['Mail 10', 'Mail 9']);
  });

  it('keeps older mail where the server searches only so many messages at once', async () => {
    server.capabilities += ' MESSAGELIMIT=3';
    for (const subject of 'ABC') server.append('INBOX', { subject });
    const source = await sync();
    for (const subject of 'DEFG') server.append('INBOX', { subject });
    await source.poll();

    expect(source.titles()).toEqual([...'ABCDEFG']);
  });

  it("passes over \\NoSelect, and reads a person's own folder of drafts", async () => {
    server.capabilities = 'IMAP4rev1';
    server.createMailbox('Contracts', '\\NoSelect');
    for (const mailbox of ['Contracts/Drafts', 'Trash']) {
      server.createMailbox(mailbox);
      server.append(mailbox, { subject: mailbox });
    }
    server.intercept = (command) =>
      /^EXAMINE "?Contracts"?$/.test(command) ? 'NO Not one' : undefined;
    const source = await sync({ mailboxes: ['*'] });

    expect([source.titles(), source.loaded.gaps]).toEqual([['Contracts/Drafts'], []]);
  });

  it('fails a damaged download alone', async () => {
    for (const subject of ['A', 'B']) server.append('INBOX', { subject });
    const items = (await sync()).items();
    server.damaged.add(1);
    const connection = await open();
    const results = await Promise.allSettled(items.map((item) => textOf(connection, item)));

    expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
  });

  it('does not take a failed search for an empty mailbox', async () => {
    server.append('INBOX', {});
    server.intercept = (command) => (command.includes('SEARCH') ? 'NO Index is broken' : undefined);
    await expect(collect((await open()).load())).rejects.toMatchObject({ code: 'remote' });
  });

  it('does not take a message that the server leaves out for a deleted one', async () => {
    server.append('INBOX', {});
    server.intercept = (command) => (command.includes('FETCH') ? 'OK Nothing' : undefined);
    expect((await sync()).loaded.failed).toHaveLength(1);
  });

  it('waits for a server that limits connections', async () => {
    let logins = 0;
    server.intercept = (command) =>
      command.startsWith('LOGIN') && ++logins < 3
        ? 'NO [UNAVAILABLE] Too many connections'
        : undefined;
    await (await open()).test();
    expect(logins).toBe(3);
  });

  it('sends no password to a server that lacks the STARTTLS asked for', async () => {
    const commands: string[] = [];
    server.intercept = (command) => void commands.push(command);

    await expect((await open({ security: 'starttls' })).test()).rejects.toThrow(/STARTTLS/);
    expect(commands.join()).not.toContain('LOGIN');
  });

  it('says so when the port does not speak TLS', async () => {
    await expect((await open({ security: 'tls' })).test()).rejects.toThrow(/speaks TLS/);
  });

  it.each([
    [{ password: undefined }, /either password or auth/],
    [{ auth: { type: 'bearer', token: 'token' } }, /either password or auth/],
    [{ host: 'imaps://imap.example.com' }, /without scheme or port/],
    [{ host: 'imap.example.com:993' }, /without scheme or port/],
    [{ since: 'yesterday' }, /Must be a date/],
  ])('refuses the config %j', (wrong, message) => {
    expect(imap.config.safeParse(imapConfig(143, 'reader', wrong)).error.message).toMatch(message);
  });
});

describe('imap encodings', () => {
  async function* inChunks(text: string, size: number) {
    for (let at = 0; at < text.length; at += size) yield Buffer.from(text.slice(at, at + size));
  }
  const encoders = {
    base64: (bytes: Buffer) => bytes.toString('base64').replace(/.{7}/g, '$&\r\n'),
    'quoted-printable': (bytes: Buffer) =>
      bytes.toString('hex').replace(/../g, '=$&').replace(/.{9}/g, '$&=\r\n'),
  };

  it.each(Object.entries(encoders))('undoes %s wherever a chunk ends', async (name, encode) => {
    const property = fc.asyncProperty(
      fc.uint8Array(),
      fc.integer({ min: 1, max: 9 }),
      async (data, size) => {
        const bytes = await buffer(decoded(inChunks(encode(Buffer.from(data)), size), name));
        expect([...bytes]).toEqual([...data]);
      },
    );
    await fc.assert(property, { seed: 1 });
  });

  it('reads base64 in which every line is padded', async () => {
    expect(String(await buffer(decoded(inChunks('YQ==\r\nYmM=\r\n', 3), 'base64')))).toBe('abc');
  });

  it('packs any set of UIDs without loss', () => {
    const sets = fc.array(fc.integer({ min: 1, max: 20 })).map(ascending);
    fc.assert(
      fc.property(sets, (uids) => void expect(unpackUids(packUids(uids))).toEqual(uids)),
      { seed: 1 },
    );
  });
});
