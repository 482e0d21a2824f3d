import fc from 'fast-check';
import { parseAddress, classifyAddress } from './address.js';
import { AddressGuard } from './address-guard.js';
import { parseAllowedHosts } from './allowed-hosts.js';
import { parseLinkHeader } from './link-header.js';
import { proxyFor } from './proxy.js';
import { requestUrl } from './request-url.js';
import { backOffMs, retryAfterMs } from './retry.js';

// Nothing here opens a socket: these are the pure decisions behind the network.

const reach = (host) => classifyAddress(parseAddress(host));

function verdict(allowedHosts, host, answers = [], port = 443) {
  const guard = new AddressGuard({ allowedHosts, resolve: async () => answers });
  return guard.addressesOf(host, port).catch((error) => error.code);
}

describe('an address', () => {
  it.each([
    ['public', '8.8.8.8 172.32.0.1 100.128.0.1 2606:4700::1111 64:ff9b::808:808'],
    ['private', '127.0.0.1 127.1 10.1.2.3 172.16.0.1 192.168.0.1 100.64.0.1 0.0.0.0 0 198.18.0.1'],
    ['private', ':: ::1 fd12::1 fec0::1 2001::1 64:ff9b:1::808:808 240.0.0.1 4000::1'],
    ['forbidden', '169.254.169.254 169.254.170.2 fe80::1 fe80::1%eth0 224.0.0.1 255.255.255.255'],
    ['forbidden', '100.100.100.200 168.63.129.16 192.0.0.192 fd00:ec2::254 fd20:ce::254'],
    ['forbidden', '64:ff9b:1::a9fe:a9fe 0xa9fea9fe ①⑥⑨.254.169.254 169.254.169.254.'],
  ])('is %s: %s', (expected, hosts) => {
    for (const host of hosts.split(' ')) expect([host, reach(host)]).toEqual([host, expected]);
  });

  it('has the same reach in every spelling', () => {
    const octet = fc.oneof(fc.nat(255), fc.constantFrom(10, 100, 127, 168, 169, 192, 254));
    const property = fc.property(fc.tuple(octet, octet, octet, octet), (octets) => {
      fc.pre(octets[0] > 0);
      const dotted = octets.join('.');
      const number = Buffer.from(octets).readUInt32BE();
      const groups = `${(number >>> 16).toString(16)}:${(number & 0xffff).toString(16)}`;
      const spellings = [
        `${number}`,
        `0x${number.toString(16)}`,
        octets.map((part) => `0${part.toString(8)}`).join('.'),
        `[::ffff:${dotted}]`,
        `::ffff:0:${groups}`,
        `::${dotted}`,
        `64:ff9b::${groups}`,
        `2002:${groups}::1`,
      ];
      expect(spellings.map(reach)).toEqual(spellings.map(() => reach(dotted)));
    });
    fc.assert(property, { seed: 11, numRuns: 300 });
  });
});

describe('the guard', () => {
  it.each(['wiki.corp', 'WIKI.corp.', 'wiki.corp:443', '*.corp', '10.0.0.5', '10.0.0.0/8'])(
    'lets a private host through when %s is allowed',
    async (entry) => {
      expect(await verdict([entry], 'wiki.corp', ['10.0.0.5'])).toEqual(['10.0.0.5']);
    },
  );

  it.each(['corp', 'iki.corp', 'wiki.corp:80', '*.wiki.corp', '10.0.0.50', '10.1.0.0/16', '::/0'])(
    'refuses it when only %s is allowed',
    async (entry) => {
      expect(await verdict([entry], 'wiki.corp', ['10.0.0.5'])).toBe('blocked');
    },
  );

  it('refuses a name with one private answer among public ones', async () => {
    expect(await verdict([], 'mixed.test', ['8.8.8.8'])).toEqual(['8.8.8.8']);
    expect(await verdict([], 'mixed.test', ['8.8.8.8', '::ffff:10.0.0.5'])).toBe('blocked');
  });

  it('refuses link-local and metadata addresses whatever is allowed', async () => {
    const everything = ['0.0.0.0/0', '::/0', '169.254.169.254', 'meta.test'];

    expect(await verdict(everything, '169.254.169.254')).toBe('blocked');
    expect(await verdict(everything, 'meta.test', ['fd00:ec2::254'])).toBe('blocked');
  });

  it('reaches localhost at the one loopback address that is allowed', async () => {
    expect(await verdict(['127.0.0.1'], 'localhost', ['::1', '127.0.0.1'])).toEqual(['127.0.0.1']);
    expect(await verdict(['[::1]:443'], '::1')).toEqual(['::1']);
  });

  it.each(['', 'a@b', 'a/b', '/run/socket', 'a b', 'a:25'])(
    'takes "%s" for no host',
    async (host) => {
      expect(await verdict([], host, ['8.8.8.8'])).toBe('config');
    },
  );

  it.each([
    'http://wiki',
    '10.0.0.0/33',
    '10/8',
    'wiki:0',
    'wiki:x',
    '*',
    'a b',
    '.corp',
    '1.2.3.999',
  ])('names %s as a bad entry', (entry) =>
    expect(() => parseAllowedHosts(['wiki', ' ', entry])).toThrow(`"${entry}" is not`),
  );
});

it.each([
  ['', 'wiki.corp', true],
  ['*', 'wiki.corp', false],
  ['a, corp', 'wiki.corp', false],
  ['*.corp', 'wiki.corp', false],
  ['iki.corp', 'wiki.corp', true],
  ['wiki.corp:80', 'wiki.corp', true],
  ['10.0.0.0/8', '10.0.0.5', false],
  ['', '127.0.0.1', false],
])('with NO_PROXY=%s, %s is proxied: %s', (NO_PROXY, host, isProxied) => {
  const proxy = proxyFor(
    { host, port: 443, secure: true },
    { HTTPS_PROXY: 'proxy:3128', NO_PROXY },
  );
  expect(proxy?.port).toBe(isProxied ? 3128 : undefined);
});

it('reads a Link header with commas, quotes and several relations', () => {
  const header = '</a?ids=1,2>; title="x, <y>; rel=next"; rel="prev first", <?p=3>;REL=Next';

  expect(parseLinkHeader(header, 'https://api.test/list')).toEqual({
    prev: 'https://api.test/a?ids=1,2',
    first: 'https://api.test/a?ids=1,2',
    next: 'https://api.test/list?p=3',
  });
});

it('adds to a query and leaves the rest as it was signed', () => {
  const query = { page: 2, q: 'a b&c+', tag: ['x', 'y'], none: undefined };

  expect(requestUrl('https://api.test/v1/', '/list?sig=a%2fb~&page=1', query).href).toBe(
    'https://api.test/v1/list?sig=a%2fb~&page=2&q=a%20b%26c%2B&tag=x&tag=y',
  );
});

it('backs off with jitter up to half a minute, and ignores a senseless Retry-After', () => {
  expect([backOffMs(0, 0), backOffMs(0, 1), backOffMs(20, 1)]).toEqual([250, 500, 30_000]);
  for (const value of ['', '-1', 'soon']) {
    expect(retryAfterMs({ 'retry-after': value })).toBeUndefined();
  }
});
