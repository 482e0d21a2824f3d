import { ConnectorError } from '../../base/errors.js';
import { requestUrl } from '../../sdk/network/request-url.js';
import type { Context } from '../context.js';
import { BY_STATUS } from '../http/error-handlers.js';
import type { Reply } from '../http/reply.js';
import { anyMatcher } from '../http/request-matcher.js';
import type { Prepared } from '../http/request-parts.js';
import { send, wait } from '../http/send.js';
import type { Definition } from '../loading/definition.js';
import { once } from '../once.js';
import type { Session } from '../session.js';
import { flatMapping, textOrNone } from '../templates/mappings.js';
import { Duration } from '../time/duration.js';
import { guessTime } from '../time/parse-time.js';
import { stringifyJson } from '../values/json.js';
import { valueAt } from '../values/paths.js';
import { listOf, toFloat } from '../values/value.js';
import type { Authenticator } from './authenticator.js';

const SHORTEST_WAIT_MS = 5000;
const LONGEST_PACING_MS = 10_000;

type Quota = ReturnType<typeof parseQuota>;

/** What one token has left of one quota. */
interface Allowance {
  quota: Quota;
  credential: string;
  left: number;
  limit: number;
  resetsAt: number;
}

function parseQuota(definition: Definition) {
  const paths = {
    left: definition.texts('remaining_path'),
    reset: definition.texts('reset_path'),
    limit: definition.texts('limit_path', []),
  };
  const exhausting = definition.texts('exhaustion_status_codes', []).map(Number);
  const headerIn = (reply: Reply, name: string) =>
    reply.header(definition.text(`${name}_header`, ''));
  return {
    matches: definition.has('matchers') ? anyMatcher(definition) : undefined,
    read(status: unknown) {
      const left = toFloat(valueAt(status, paths.left));
      if (left === undefined)
        throw definition.errorAt(
          'The answer about the quota has no number at this path',
          'remaining_path',
        );
      return {
        left,
        limit: toFloat(valueAt(status, paths.limit)) ?? left,
        resetsAt: guessTime(valueAt(status, paths.reset)) ?? 0,
      };
    },
    correct(allowance: Allowance, reply: Reply): void {
      const left =
        toFloat(headerIn(reply, 'remaining')) ??
        (exhausting.includes(reply.response.status) ? 0 : undefined);
      const resetsAt = guessTime(headerIn(reply, 'reset')) ?? 0;
      allowance.limit = toFloat(headerIn(reply, 'limit')) ?? allowance.limit;
      if (resetsAt > allowance.resetsAt)
        Object.assign(allowance, { resetsAt, left: left ?? allowance.limit });
      else allowance.left = Math.min(allowance.left, left ?? Infinity);
    },
  };
}

function statusReader(source: Definition, session: Session, header: string) {
  const url = source.template('url');
  const method = source.choice('http_method', ['GET', 'POST'], 'GET');
  const headers = flatMapping(source, 'request_headers', textOrNone);
  const unavailable = source.texts('unavailable_status_codes', []).map(Number);
  const resolve = (reply: Reply) =>
    unavailable.includes(reply.response.status)
      ? { action: 'IGNORE' as const }
      : BY_STATUS.resolve(reply);
  return (credential: string) => {
    const parts = [{ header: { ...headers(), [header]: credential } }];
    return send(session, {
      method,
      url: requestUrl(undefined, url.text()),
      parts,
      errorHandler: { ...BY_STATUS, resolve },
    });
  };
}

/** Spreads requests over several tokens, and waits when all have used up their quota. */
export function tokenPool(definition: Definition, { session }: Context): Authenticator {
  const header = definition.text('header', 'Authorization');
  const templates = listOf(definition.get('tokens')).map((token) =>
    definition.compile(token, 'tokens'),
  );
  const quotas = definition.someChildren('quotas').map(parseQuota);
  const readStatus = statusReader(definition.child('quota_status_source'), session, header);
  const longestWait = definition.template('max_wait_time', 'PT2H');
  const reserveSize = ({ limit }: Allowance) =>
    Math.max(
      definition.number('budget_min_reserve', 50),
      limit * definition.number('budget_reserve_fraction', 0.1),
    );
  let allowances: Allowance[] = [];
  let surveyed: Promise<void> | undefined;

  async function survey(): Promise<void> {
    const tokens = templates.flatMap((template) =>
      template.text().split(definition.text('token_delimiter', ',')),
    );
    const found: Allowance[] = [];
    for (const token of tokens.map((text) => text.trim()).filter(Boolean)) {
      session.conceal(token);
      const credential = `${definition.text('auth_method', 'Bearer')} ${token}`.trim();
      const reply = await readStatus(credential);
      const untracked = { left: Infinity, limit: 0, resetsAt: Infinity };
      found.push(
        ...quotas.map((quota) => ({
          quota,
          credential,
          ...(reply.isIgnored ? untracked : quota.read(reply.json())),
        })),
      );
    }
    if (found.length === 0) throw definition.errorAt('The config gives no token', 'tokens');
    allowances = found;
  }

  function poolFor(request: Prepared): Allowance[] {
    const quota =
      quotas.find(({ matches }) => matches?.(request)) ??
      quotas.find(({ matches }) => !matches) ??
      quotas[0];
    return allowances.filter((allowance) => allowance.quota === quota);
  }

  async function take(request: Prepared, patience: number): Promise<string> {
    await (surveyed ??= survey());
    const pool = poolFor(request);
    const chosen = pool.find(({ left }) => left > 0);
    if (!chosen) {
      const ms = Math.max(
        SHORTEST_WAIT_MS,
        Math.min(...pool.map(({ resetsAt }) => resetsAt)) - Date.now(),
      );
      if (ms > patience)
        throw new ConnectorError(
          'rate_limited',
          'Every token has used up its quota. Add tokens, or try again later.',
        );
      await wait(session, ms);
      if (!poolFor(request).some(({ left }) => left > 0)) surveyed = survey();
      return take(request, patience - ms);
    }
    // Near the end of the quota, what is left is spread over the time until it resets.
    const isLow = pool.every((allowance) => allowance.left <= reserveSize(allowance));
    const pause = (chosen.resetsAt - Date.now()) / pool.reduce((sum, { left }) => sum + left, 0);
    chosen.left -= 1;
    if (isLow) await wait(session, Math.min(pause, LONGEST_PACING_MS));
    return chosen.credential;
  }

  const own: Required<Omit<Authenticator, 'forget'>> = {
    async parts(request) {
      const patience = definition.at(
        'max_wait_time',
        () => Duration.parse(longestWait.text()).milliseconds,
      );
      return { header: { [header]: await take(request(), patience) } };
    },
    learn(request, reply) {
      const pool = poolFor(request);
      const used = pool.find(
        ({ credential }) => credential === request.headers[header.toLowerCase()],
      );
      if (used && used.left !== Infinity) used.quota.correct(used, reply);
      return used?.left === 0 && pool.some(({ left }) => left > 0);
    },
  };
  // The streams spend the same quotas, so they must count together.
  const shared = once(() => session.shared(stringifyJson(['pool', definition.fields]), () => own));
  return {
    parts: (request) => shared().parts(request),
    learn: (request, reply) => shared().learn(request, reply),
  };
}
