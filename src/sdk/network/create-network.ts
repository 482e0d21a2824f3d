import { setMaxListeners } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { Dispatcher } from 'undici';
import { AddressGuard } from './address-guard.js';
import { createAgents } from './agents.js';
import { Dialer } from './dialer.js';
import { createDispatcher } from './dispatcher.js';
import { GuardedHttpClient } from './http-client.js';
import type { Network, NetworkOptions } from './network.js';
import { Pacer } from './pacer.js';
import { DEFAULT_RETRIES, withRetries } from './retry.js';

const realSleep = (ms: number, signal: AbortSignal) => delay(ms, undefined, { signal });

/** One for each run or test. It opens nothing until it is used, and ends with its signal. */
export function createNetwork(options: NetworkOptions): Network {
  const guard = new AddressGuard(options);
  const lifetime = new AbortController();
  const { signal } = lifetime;
  setMaxListeners(0, signal);
  const abort = () => lifetime.abort(options.signal.reason);
  if (options.signal.aborted) abort();
  options.signal.addEventListener('abort', abort);

  const dialer = new Dialer(guard, options.env ?? process.env, signal);
  const sleep = (ms: number) => (options.sleep ?? realSleep)(ms, signal);
  const { longestWaitMs } = options;
  const pacer = new Pacer(sleep);
  let pool: Dispatcher | undefined;
  let agents: ReturnType<Network['agents']> | undefined;
  const dispatcher = () => (pool ??= createDispatcher(dialer));

  return {
    dispatcher,
    sleep,
    agents: () => (agents ??= createAgents(dialer)),
    connect: (host, port) => dialer.direct({ host, port, secure: false }),
    http: (httpOptions = {}) =>
      new GuardedHttpClient(httpOptions, {
        dispatcher: dispatcher(),
        pacer,
        signal,
        longestWaitMs,
      }),
    retry(work) {
      const attempt = async () => ({ value: await work() });
      return withRetries(attempt, {
        maxRetries: DEFAULT_RETRIES,
        longestWaitMs,
        signal,
        wait: sleep,
      });
    },
    async close() {
      options.signal.removeEventListener('abort', abort);
      const closing = pool?.destroy();
      lifetime.abort();
      await closing;
    },
  };
}
