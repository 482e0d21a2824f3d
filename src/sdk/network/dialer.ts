import { once } from 'node:events';
import { connect as connectTcp, isIP, type LookupFunction, type Socket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';
import { hostAndPort } from './address.js';
import type { AddressGuard } from './address-guard.js';
import { Deadline } from './deadline.js';
import { toNetworkError, timedOut } from './errors.js';
import { proxyFor, tunnel, type Endpoint, type Environment, type Proxy } from './proxy.js';

const CONNECT_TIMEOUT_MS = 10_000;

/** Opens every socket of a network, to checked addresses only. */
export class Dialer {
  private readonly sockets = new Set<Socket>();

  constructor(
    private readonly guard: AddressGuard,
    private readonly env: Environment,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.sockets.forEach((socket) => socket.destroy()));
  }

  proxyFor(target: Endpoint): Proxy | undefined {
    return proxyFor(target, this.env);
  }

  /** Without a proxy, whatever the variables say. */
  direct(target: Endpoint, tls?: ConnectionOptions): Promise<Socket> {
    return this.bounded(hostAndPort(target.host, target.port), async (signal) => {
      const addresses = await this.guard.addressesOf(target.host, target.port);
      return this.secured(await this.open(addresses, target.port, signal), target, signal, tls);
    });
  }

  /** A connection that ends at the target, through a tunnel where a proxy applies. */
  async tunnelled(target: Endpoint, tls?: ConnectionOptions): Promise<Socket> {
    const proxy = this.proxyFor(target);
    if (!proxy) return this.direct(target, tls);
    const authority = hostAndPort(target.host, target.port);
    const socket = await this.toProxy(proxy, target);
    try {
      return await this.bounded(authority, async (signal) => {
        await tunnel(socket, proxy, authority);
        return this.secured(socket, target, signal, tls);
      });
    } catch (error) {
      socket.destroy();
      throw error;
    }
  }

  /** The operator chose the proxy, so only the target is checked. */
  toProxy(proxy: Proxy, target: Endpoint): Promise<Socket> {
    return this.bounded(`the proxy ${hostAndPort(proxy.host, proxy.port)}`, async (signal) => {
      await this.guard.checkProxied(target.host, target.port);
      const addresses = isIP(proxy.host) ? [proxy.host] : await this.guard.resolve(proxy.host);
      return this.secured(await this.open(addresses, proxy.port, signal), proxy, signal);
    });
  }

  private async bounded(remote: string, dial: (signal: AbortSignal) => Promise<Socket>) {
    const late = () => timedOut(remote, CONNECT_TIMEOUT_MS);
    const deadline = new Deadline(this.signal, CONNECT_TIMEOUT_MS, late);
    try {
      return await deadline.race(dial(deadline.signal));
    } catch (error) {
      throw toNetworkError(error, remote) ?? error;
    } finally {
      deadline.end();
    }
  }

  private open(addresses: string[], port: number, signal: AbortSignal): Promise<Socket> {
    signal.throwIfAborted();
    // Node tries the addresses in turn only when a look-up gives them, hence the stand-in name.
    const answers = addresses.map((address) => ({ address, family: isIP(address) }));
    const lookup: LookupFunction = (_name, _options, done) => process.nextTick(done, null, answers);
    const socket = connectTcp({
      host: addresses.length === 1 ? addresses[0] : 'checked.invalid',
      port,
      lookup,
      autoSelectFamily: true,
      autoSelectFamilyAttemptTimeout: 1000,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: 60_000,
    });
    return this.ready(socket, 'connect', signal);
  }

  private secured(socket: Socket, target: Endpoint, signal: AbortSignal, tls?: ConnectionOptions) {
    if (!target.secure) return socket;
    const servername = isIP(target.host) ? undefined : target.host;
    const secure = connectTls({ ...tls, socket, host: target.host, servername });
    return this.ready(secure, 'secureConnect', signal);
  }

  private async ready(socket: Socket, event: string, signal: AbortSignal): Promise<Socket> {
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    // An error before the next owner listens would otherwise end the process.
    socket.on('error', () => socket.destroy());
    try {
      await once(socket, event, { signal });
      return socket;
    } catch (error) {
      socket.destroy();
      throw error;
    }
  }
}
