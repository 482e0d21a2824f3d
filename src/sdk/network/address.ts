import ipaddr from 'ipaddr.js';

export type Address = ipaddr.IPv4 | ipaddr.IPv6;
export type Range = [Address, number];

/** A `private` address needs the operator's leave; a `forbidden` one never gets it. */
export type Reach = 'public' | 'private' | 'forbidden';

/** Cloud metadata services outside the link-local ranges. */
const METADATA = [
  '100.100.100.200/32', // Alibaba
  '168.63.129.16/32', // Azure
  '192.0.0.192/32', // Oracle
  'fd00:c1::a9fe:a9fe/128', // Oracle
  'fd00:ec2::/32', // AWS
  'fd20:ce::254/128', // Google
].map((range) => ipaddr.parseCIDR(range));

const FORBIDDEN_RANGES = ['linkLocal', 'multicast', 'broadcast'];
const GLOBAL_UNICAST = ipaddr.parseCIDR('2000::/3');
const LOCAL_NAT64 = ipaddr.parseCIDR('64:ff9b:1::/48');
const SIX_TO_FOUR = ipaddr.parseCIDR('2002::/16');

/** IPv4-mapped, IPv4-translated, NAT64 and the old IPv4-compatible form. */
const ENDING_IN_IPV4 = ['::ffff:0:0/96', '::ffff:0:0:0/96', '64:ff9b::/96', '::/96'].map((range) =>
  ipaddr.parseCIDR(range),
);

export function within(address: Address, [base, bits]: Range): boolean {
  return address.kind() === base.kind() && address.match(base, bits);
}

/** The IPv4 address that an IPv6 address stands for, or else the address itself. */
export function unwrapped(address: Address): Address {
  const bytes = address.toByteArray();
  if (within(address, SIX_TO_FOUR)) return new ipaddr.IPv4(bytes.slice(2, 6));
  if (['loopback', 'unspecified'].includes(address.range())) return address;
  const endsInIpv4 = ENDING_IN_IPV4.some((range) => within(address, range));
  return endsInIpv4 ? new ipaddr.IPv4(bytes.slice(12)) : address;
}

export function classifyAddress(spelled: Address): Reach {
  if (within(spelled, LOCAL_NAT64)) {
    const behind = classifyAddress(new ipaddr.IPv4(spelled.toByteArray().slice(12)));
    return behind === 'forbidden' ? behind : 'private';
  }
  const address = unwrapped(spelled);
  if (FORBIDDEN_RANGES.includes(address.range())) return 'forbidden';
  if (METADATA.some((range) => within(address, range))) return 'forbidden';
  const isRouted = address.kind() === 'ipv4' || within(address, GLOBAL_UNICAST);
  return isRouted && address.range() === 'unicast' ? 'public' : 'private';
}

/**
 * One spelling per host: lower case, punycode, no brackets or closing dot, and `0x7f.1` as
 * `127.0.0.1`. Undefined for what is no host.
 */
export function canonicalHost(host: string): string | undefined {
  const bare = host.replace(/^\[(.*)\]$/, '$1');
  const isIpv6 = bare.includes(':');
  const url = isIpv6 ? `http://[${bare.replace(/%.*/, '')}]` : `http://${bare}`;
  if (/[\s/\\?#@[\]*]/.test(bare) || !URL.canParse(url)) return undefined;
  return new URL(url).hostname.replace(/^\[|\]$|\.$/g, '') || undefined;
}

/** The address that a host spells, or undefined for a name. */
export function parseAddress(host: string): Address | undefined {
  const canonical = canonicalHost(host) ?? '';
  return ipaddr.isValid(canonical) ? ipaddr.parse(canonical) : undefined;
}

export function hostAndPort(host: string, port: number): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
