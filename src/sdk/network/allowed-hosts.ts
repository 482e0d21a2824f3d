import ipaddr from 'ipaddr.js';
import { parseAddress, canonicalHost, unwrapped, within } from './address.js';
import type { Address, Range } from './address.js';

/** A name, every name below a domain, or a range; on one port or on all. */
export type HostRule = { name?: string; below?: string; range?: Range; port?: number };

/** `host` is canonical. Its `address` is absent while it has not been resolved. */
export type Target = { host: string; port: number; address?: Address };

export function parseHostRule(entry: string): HostRule | undefined {
  if (entry.includes('/')) {
    const isSpelledOut = /^(\d+\.\d+\.\d+\.\d+|.*:.*)\/\d+$/.test(entry);
    const isRange = isSpelledOut && ipaddr.isValidCIDR(entry);
    return isRange ? { range: ipaddr.parseCIDR(entry) } : undefined;
  }
  const [, spelled = entry, digits] = /^([^:]+|\[.+\]):(\d+)$/.exec(entry) ?? [];
  const port = digits === undefined ? undefined : Number(digits);
  const host = canonicalHost(spelled.replace(/^\*\./, ''));
  if (!host || /[,;"']|^\./.test(host)) return undefined;
  if (port !== undefined && (port < 1 || port > 65535)) return undefined;

  const address = parseAddress(host);
  if (spelled.startsWith('*.')) return address ? undefined : { below: host, port };
  if (address) return { range: [address, address.kind() === 'ipv4' ? 32 : 128], port };
  return { name: host, port };
}

export function matchesRule(rule: HostRule, { host, port, address }: Target): boolean {
  if (rule.port !== undefined && rule.port !== port) return false;
  if (rule.name === host) return true;
  if (rule.below !== undefined && host.endsWith(`.${rule.below}`)) return true;
  if (!rule.range || !address) return false;
  return within(address, rule.range) || within(unwrapped(address), rule.range);
}

/** Throws on the first entry that is no host, address or range. */
export function parseAllowedHosts(list: string[]): HostRule[] {
  const entries = list.map((entry) => entry.trim()).filter(Boolean);
  return entries.map((entry) => {
    const rule = parseHostRule(entry);
    if (rule) return rule;
    throw new Error(
      `"${entry}" is not a host, host:port, address or CIDR range. ` +
        'Write entries such as wiki.internal, 10.0.0.5:9000 or 10.0.0.0/8, without scheme or path.',
    );
  });
}
