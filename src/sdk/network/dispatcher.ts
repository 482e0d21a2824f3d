import { Agent, Pool, type buildConnector, type Dispatcher } from 'undici';
import type { Dialer } from './dialer.js';
import { toEndpoint, type Proxy } from './proxy.js';

/** Many proxies tunnel only to port 443, so plain HTTP is sent to them with its full URL. */
function forwardedBy(proxy: Proxy, origin: URL): Dispatcher.DispatcherComposeInterceptor {
  return (dispatch) => (request, handler) => {
    const own = request.headers ?? {};
    const headers = Array.isArray(own)
      ? [...own, ...Object.entries(proxy.headers).flat()]
      : { ...(Symbol.iterator in own ? Object.fromEntries(own) : own), ...proxy.headers };
    return dispatch({ ...request, path: origin.origin + request.path, headers }, handler);
  };
}

function poolFor(origin: URL, dialer: Dialer): Dispatcher {
  const target = toEndpoint(origin);
  const forwarder = target.secure ? undefined : dialer.proxyFor(target);
  const connect: buildConnector.connector = (_options, done) => {
    const dialling = forwarder ? dialer.toProxy(forwarder, target) : dialer.tunnelled(target);
    dialling.then(
      (socket) => done(null, socket),
      (error: Error) => done(error, null),
    );
  };
  const pool = new Pool(origin, { connect, maxHeaderSize: 64 * 1024 });
  return forwarder ? pool.compose(forwardedBy(forwarder, origin)) : pool;
}

/** A connection pool whose every socket comes from the dialer. */
export function createDispatcher(dialer: Dialer): Dispatcher {
  return new Agent({ factory: (origin) => poolFor(new URL(origin), dialer) });
}
