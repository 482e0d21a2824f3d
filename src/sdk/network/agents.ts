import { Agent as HttpAgent, type ClientRequestArgs } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import type { Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { Dialer } from './dialer.js';
import { toEndpoint } from './proxy.js';

type Connected = (error: unknown, socket?: Socket) => void;

function guarded<Agent extends HttpAgent>(agent: Agent, protocol: string, dialer: Dialer): Agent {
  function createConnection(options: ClientRequestArgs & ConnectionOptions, done: Connected) {
    const { ca, cert, key, rejectUnauthorized } = options;
    const tls = { ca, cert, key, ...(rejectUnauthorized !== undefined && { rejectUnauthorized }) };
    const target = toEndpoint({ protocol, hostname: options.host ?? '', port: `${options.port}` });
    dialer.tunnelled(target, tls).then((socket) => done(null, socket), done);
  }
  return Object.assign(agent, { createConnection });
}

/** Keep-alive agents of `node:http` whose every socket comes from the dialer. */
export function createAgents(dialer: Dialer): { httpAgent: HttpAgent; httpsAgent: HttpsAgent } {
  return {
    httpAgent: guarded(new HttpAgent({ keepAlive: true }), 'http:', dialer),
    httpsAgent: guarded(new HttpsAgent({ keepAlive: true }), 'https:', dialer),
  };
}
