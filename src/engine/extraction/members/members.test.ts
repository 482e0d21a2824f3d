import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { fields, mailOf, outlookOf, tarOf, zipOf } from '../../../../test/support/containers.js';
import { scratchFolder } from '../../../../test/support/scratch.js';
import { convert } from '../convert.js';
import { unpack } from '../unpack.js';

const extract = (name, data, more = {}) => convert(data, { name, maxChars: null, ...more });

/** Each member's text, or the code of its error. */
async function membersOf(name, data, folder = scratchFolder()) {
  const members = await unpack({ name, data, folder, maxBytes: 1000 });
  return Object.fromEntries(
    members.map((it) => [it.path, 'error' in it ? it.error.code : readFileSync(it.file, 'utf8')]),
  );
}

describe('an archive', () => {
  const files = { 'b.txt': 'Two', [`${'long/'.repeat(30)}Übersicht.md`]: 'One' };

  it.each([
    ['a.zip', () => zipOf(files)],
    ['a.tar', () => tarOf(files)],
    ['a.tar.gz', async () => gzipSync(await tarOf(files))],
    ['a.TGZ', async () => gzipSync(await tarOf(files))],
    ['no-extension', () => zipOf(files)],
  ])('named %s lists its members and gives them', async (name, make) => {
    const data = await make();
    const { markdown, volume } = await extract(name, data);

    expect(markdown.toString()).toBe(`- ${Object.keys(files).join('\n- ')}\n`);
    expect(volume).toEqual({ members: 2, bytes: 6 });
    expect(await membersOf(name, data)).toEqual(files);
  });

  it('never uses a name as a path on disk', async () => {
    const outer = scratchFolder();
    const folder = mkdtempSync(join(outer, 'inner'));
    const names = ['../up.txt', '/root.txt', 'C:\\dos\\a.txt', './x/../y.txt', 'nul\0.txt', '..'];

    const members = await membersOf('a.zip', zipOf(names.map((name) => [name, 'Text'])), folder);

    expect(Object.keys(members)).toEqual([
      'up.txt',
      'root.txt',
      'dos/a.txt',
      'x/y.txt',
      'nul_.txt',
      'unnamed',
    ]);
    expect(readdirSync(folder)).toEqual(['1', '2', '3', '4', '5', '6']);
    expect(readdirSync(outer)).toHaveLength(1);
  });

  it('leaves out folders, links and what a file manager adds', async () => {
    const clutter = ['__MACOSX/d/._a.txt', 'd/._a.txt', 'd/.DS_Store'].map((name) => [name, 'x']);
    const zip = zipOf([
      ['d/', ''],
      ['d/a.txt', 'A'],
      ['l', 'a.txt', { mode: 0o120777 }],
      ...clutter,
    ]);
    const link = ['l', '', { type: 'symlink', linkname: 'd/a.txt' }];
    const tar = await tarOf([['d', '', { type: 'directory' }], link, ['d/a.txt', 'A'], ...clutter]);

    expect(await membersOf('a.zip', zip)).toEqual({ 'd/a.txt': 'A' });
    expect(await membersOf('a.tar', tar)).toEqual({ 'd/a.txt': 'A' });
  });

  it('names a sparse file in a tar, which it cannot read', async () => {
    const tar = await tarOf({ 'sparse.txt': 'Start', 'a.txt': 'A' });
    const checksum = parseInt(tar.toString('latin1', 148, 154), 8);
    tar.write((checksum - tar[156] + 'S'.charCodeAt(0)).toString(8).padStart(6, '0'), 148);
    tar.write('S', 156);

    expect(await membersOf('a.tar', tar)).toEqual({ 'sparse.txt': 'unsupported', 'a.txt': 'A' });
  });

  it('numbers equal names in a zip, and takes the later one in a tar', async () => {
    const twins = [
      ['a.txt', '1'],
      ['a (2).txt', '2'],
      ['./a.txt', '3'],
    ];

    expect(await membersOf('a.zip', zipOf(twins))).toEqual({
      'a.txt': '1',
      'a (2).txt': '2',
      'a (3).txt': '3',
    });
    expect(await membersOf('a.tar', await tarOf(twins))).toEqual({
      'a.txt': '3',
      'a (2).txt': '2',
    });
  });

  it.each([
    ['cp437', 'Übersicht Müller.txt'],
    ['cp850', 'résumé été.txt'],
    ['windows-1252', 'Prüfung café.txt'],
    ['cp866', 'Договор аренды.txt'],
    ['shift_jis', '会議の資料について.txt'],
    ['gbk', '年度工作报告和计划.txt'],
  ])('reads a name in %s', async (charset, name) => {
    expect(await membersOf('a.zip', zipOf([[iconv.encode(name, charset), 'x']]))).toEqual({
      [name]: 'x',
    });
  });

  it('prefers the Unicode field of a name, and composes what macOS decomposes', async () => {
    const name = Buffer.from('Ωmega.txt');
    const head = fields([2, 0x7075], [2, name.length + 5], [1, 1], [4, crc32('_mega.txt')]);
    const zip = zipOf([
      ['_mega.txt', 'x', { extra: Buffer.concat([head, name]) }],
      ['e\u0301.txt', 'y'],
    ]);

    expect(await membersOf('a.zip', zip)).toEqual({ 'Ωmega.txt': 'x', '\u00e9.txt': 'y' });
  });

  it('fails a bad member alone', async () => {
    const zip = zipOf([
      ['locked', 'x', { flags: 1 }],
      ['damaged', 'x', { crc: 1 }],
      ['understated', 'x'.repeat(100_000), { size: 10 }],
      ['lzma', 'x', { method: 14 }],
      ['large', 'x'.repeat(1001)],
      ['good', 'Good'],
    ]);

    expect(await membersOf('a.zip', zip)).toEqual({
      locked: 'encrypted',
      damaged: 'corrupt',
      understated: 'corrupt',
      lzma: 'unsupported',
      large: 'too_large',
      good: 'Good',
    });
  });

  const long = { 'a.txt': 'Text '.repeat(500), 'b.txt': 'B' };
  const withBrokenDirectory = (zip) =>
    zip.fill(0, zip.lastIndexOf('PK\x01\x02'), zip.lastIndexOf('PK\x01\x02') + 4);
  it.each([
    ['a.zip', 'corrupt', 'is cut short', () => zipOf(long).subarray(0, 60)],
    ['a.zip', 'corrupt', 'has half a directory', () => withBrokenDirectory(zipOf(long))],
    ['a.zip', 'corrupt', 'is an error page', () => Buffer.from('<html>Sign in</html>')],
    ['a.tar', 'corrupt', 'is cut short', async () => (await tarOf(long)).subarray(0, 1024)],
    ['a.tgz', 'corrupt', 'is cut short', async () => gzipSync(await tarOf(long)).subarray(0, -20)],
    ['a.tgz', 'unsupported', 'holds no tar', () => gzipSync('Text')],
    ['a.zip', 'no_text', 'is empty', () => zipOf({})],
    ['a.zip', 'too_large', 'declares too much', () => zipOf([['a', 'x', { size: 2 ** 30 + 1 }]])],
    ['a.zip', 'too_large', 'has too many members', () => zipOf(Array(10_001).fill(['a', '']))],
  ])('named %s is refused as %s if it %s', async (name, code, _how, make) => {
    await expect(extract(name, await make())).rejects.toMatchObject({ code });
  });

  it('is refused by its bytes where archives are off', async () => {
    await expect(extract('blob', zipOf(long), { allowance: null })).rejects.toMatchObject({
      code: 'unsupported',
    });
  });

  it('is refused at the first header that passes what is left of the limit', async () => {
    const head = gzipSync((await tarOf(long)).subarray(0, 1024));
    const allowance = { members: 5, bytes: 2000 };

    await expect(extract('a.tgz', head, { allowance })).rejects.toMatchObject({
      code: 'too_large',
    });
  });
});

describe('a mail file', () => {
  it('gives its attachments, and not its pictures, signatures or emptied parts', async () => {
    const mail = mailOf('Hello', [
      ['a.txt', 'One'],
      ['a.txt', 'Two'],
      ['emptied.pdf', ''],
      [
        '',
        'Three',
        "Content-Type: text/csv\r\nContent-Disposition: attachment; filename*=utf-8''%C3%A9.csv",
      ],
      ['', 'Four', 'Content-Type: application/pdf'],
      ['', 'x', 'Content-Type: application/pkcs7-signature; name=smime.p7s'],
      ['', 'x', 'Content-Type: image/png\r\nContent-Location: https://example.com/logo.png'],
      ['', mailOf('Forwarded', { 'inner.txt': 'Five' }), 'Content-Type: message/rfc822'],
    ]);

    expect(await membersOf('a.eml', mail)).toEqual({
      'a.txt': 'One',
      'a (2).txt': 'Two',
      'é.csv': 'Three',
      'attachment-5.pdf': 'Four',
      'inner.txt': 'Five',
    });
  });
});

describe('an Outlook message', () => {
  const message = {
    '0037001F': 'Boiler service',
    '0C1A001F': 'Facilities',
    '0C1F001F': 'facilities@example.com',
    '1000001F': 'The contract is attached.',
    '__recip_version1.0_#00000000': { '3001001F': 'Office', '3003001F': '/O=EXAMPLE/CN=OFFICE' },
    '__attach_version1.0_#00000000': { '3707001F': 'terms.txt', '37010102': Buffer.from('Yearly') },
    '__attach_version1.0_#00000001': { '3707001F': 'linked.docx' },
  };

  it.each(['a.msg', 'no-extension'])('named %s reads like any other mail', async (name) => {
    const { markdown, mediaType, metadata } = await extract(name, outlookOf(message));

    expect(markdown.toString()).toBe(
      '# Boiler service\n\n- From: Facilities <facilities@example.com>\n- To: Office\n' +
        '- Attachments: terms.txt, linked.docx\n\nThe contract is attached.\n',
    );
    expect([mediaType, metadata.subject]).toEqual(['application/vnd.ms-outlook', 'Boiler service']);
    expect(await membersOf(name, outlookOf(message))).toEqual({
      'terms.txt': 'Yearly',
      'linked.docx': 'unsupported',
    });
  });

  it('prefers its HTML, and reads old strings in the code page that it names', async () => {
    const codepage = fields([4, 0x3ffd0003], [4, 0], [4, 1251], [4, 0]);
    const data = outlookOf({
      '__properties_version1.0': Buffer.concat([Buffer.alloc(32), codepage]),
      '0037001E': iconv.encode('Договор', 'cp1251'),
      '1000001F': 'Plain',
      '10130102': Buffer.from('<h2>Rich</h2>'),
    });

    expect((await extract('a.msg', data)).markdown.toString()).toBe('# Договор\n\n## Rich\n');
  });

  it('says that the fields of an appointment are not read', async () => {
    const data = outlookOf({ ...message, '001A001F': 'IPM.Appointment' });

    expect((await extract('a.msg', data)).warnings).toMatchObject([{ code: 'unread_part' }]);
  });

  it('is corrupt when it is cut short', async () => {
    await expect(extract('a.msg', outlookOf(message).subarray(0, 900))).rejects.toMatchObject({
      code: 'corrupt',
    });
  });

  it('is told from a text file of the same extension', async () => {
    expect((await extract('Pose.msg', Buffer.from('float64 x\n'))).mediaType).toBe('text/plain');
  });
});
