import { lookup } from 'node:dns/promises';
import { ConnectorError } from '../../base/errors.js';
import {
  parseAddress,
  canonicalHost,
  hostAndPort,
  classifyAddress,
  type Address,
} from './address.js';
import { matchesRule, parseAllowedHosts, type HostRule } from './allowed-hosts.js';
import { PermanentError } from './errors.js';
import type { NetworkOptions } from './network.js';

async function resolveByDns(host: string): Promise<string[]> {
  const answers = await lookup(host, { all: true });
  return answers.map((answer) => answer.address);
}

/** Decides which addresses may be dialled for a host. It dials nothing itself. */
export class AddressGuard {
  private readonly rules: HostRule[];
  private readonly hasOwnRights?: boolean;
  readonly resolve: (host: string) => Promise<string[]>;

  constructor(options: Pick<NetworkOptions, 'allowedHosts' | 'hasOwnRights' | 'resolve'>) {
    this.hasOwnRights = options.hasOwnRights;
    this.rules = parseAllowedHosts(options.allowedHosts);
    this.resolve = options.resolve ?? resolveByDns;
  }

  /** Dial these and never the name, whose next answer may differ. One bad answer refuses all. */
  async addressesOf(spelled: string, port: number): Promise<string[]> {
    const host = canonicalHost(spelled);
    if (!host) {
      const message = `"${spelled}" is not a host. Give a name or address, without scheme or port.`;
      throw new ConnectorError('config', message);
    }
    const answers = parseAddress(host) ? [host] : await this.resolve(host);
    const addresses = answers.flatMap((answer) => parseAddress(answer) ?? []);
    if (addresses.length === 0) throw new PermanentError('unreachable', `${host} has no address.`);

    const permitted = addresses.filter((address) => this.permits(host, port, address));
    // `localhost` also answers ::1, which whoever allowed 127.0.0.1 did not think of.
    const isLoopback = addresses.every((address) => address.range() === 'loopback');
    const refused = addresses.find((address) => !permitted.includes(address));
    if (refused && !(isLoopback && permitted.length > 0)) throw this.refusal(host, port, refused);
    return permitted.map((address) => address.toString());
  }

  /** Behind a proxy, a name may resolve only there. It then passes if the operator listed it. */
  async checkProxied(host: string, port: number): Promise<void> {
    try {
      await this.addressesOf(host, port);
    } catch (error) {
      if (error instanceof ConnectorError && error.code !== 'unreachable') throw error;
      const target = { host: canonicalHost(host) ?? host, port };
      if (this.rules.some((rule) => matchesRule(rule, target))) return;
      const advice = this.hasOwnRights
        ? "The tenant's allowedHosts do not let the proxy resolve it instead."
        : 'To let the proxy resolve it instead, add the name to HEADWATER_ALLOWED_HOSTS.';
      const message = `${host} does not resolve here, so its address cannot be checked. ${advice}`;
      throw new ConnectorError('blocked', message, { cause: error });
    }
  }

  private refusal(host: string, port: number, address: Address): ConnectorError {
    const subject = parseAddress(host)
      ? `${host} is`
      : `${host} resolves to ${address.toString()},`;
    const list = this.hasOwnRights ? "the tenant's allowedHosts" : 'HEADWATER_ALLOWED_HOSTS';
    const advice = this.hasOwnRights
      ? `${hostAndPort(host, port)} is not among ${list}.`
      : `To allow it, add ${hostAndPort(host, port)} to ${list}.`;
    const reason =
      classifyAddress(address) === 'forbidden'
        ? `a link-local, multicast or cloud metadata address. These are always refused, even if they are in ${list}.`
        : `a private address. ${advice}`;
    return new ConnectorError('blocked', `${subject} ${reason}`);
  }

  private permits(host: string, port: number, address: Address): boolean {
    const reach = classifyAddress(address);
    if (reach !== 'private') return reach === 'public';
    return this.rules.some((rule) => matchesRule(rule, { host, port, address }));
  }
}
