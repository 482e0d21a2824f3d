import { ConnectorError, messageOf } from '../../base/errors.js';
import { build, type Context } from '../context.js';
import type { Decoder } from '../decoders/decoder.js';
import type { Reply } from '../http/reply.js';
import { httpRequester, noteIfIgnored, type Requester } from '../http/requester.js';
import type { Definition } from '../loading/definition.js';
import { reader } from '../records/selector.js';
import { withExtra, type Slice } from '../slice.js';
import { str } from '../values/python-text.js';
import { dictOf } from '../values/value.js';

const STATUSES = ['running', 'completed', 'failed', 'timeout', 'skipped'] as const;
const POLL_INTERVAL_MS = 5000;
const DEFAULT_TIMEOUT_MINUTES = 60;
const ATTEMPTS = 3;

/** A job that has ended well. Its slice has `creation_response` and `polling_response`. */
export interface FinishedJob {
  slice: Slice;
  lastPoll: Reply;
}

const toVariable = (reply: Reply) => ({
  headers: reply.headers(),
  ...dictOf(reply.json()),
});

export function optionalRequester(
  definition: Definition,
  key: string,
  context: Context,
): Requester | undefined {
  const child = definition.optionalChild(key);
  return child && httpRequester(child, context);
}

/** The values that the extractor at `key` finds in a response. */
export function valueFinder(
  definition: Definition,
  key: string,
  decoder: Decoder,
  context: Context,
) {
  const read = reader(build('extractor', definition.child(key), context), decoder, context);
  return async (reply: Reply): Promise<unknown[]> => {
    const batches: unknown[][] = [];
    for await (const values of read(reply)) batches.push(values);
    return batches.flat();
  };
}

/** Starts a job for a slice and waits for it. Gives nothing where the remote skips the job. */
export function jobRunner(definition: Definition, decoder: Decoder, context: Context) {
  const { session, owner } = context;
  const create = httpRequester(definition.child('creation_requester'), context);
  const poll = httpRequester(definition.child('polling_requester'), context);
  const abort = optionalRequester(definition, 'abort_requester', context);
  const statusesIn = valueFinder(definition, 'status_extractor', decoder, context);
  const mapping = definition.child('status_mapping');
  const meanings = new Map(
    STATUSES.flatMap((status) => mapping.texts(status, []).map((word) => [word, status] as const)),
  );
  const timeoutMinutes = definition.amount('polling_job_timeout');
  const retrySeconds = definition.amount('failed_retry_wait_time_in_seconds');

  async function watch(slice: Slice) {
    const timeoutMs = (timeoutMinutes() || DEFAULT_TIMEOUT_MINUTES) * 60_000;
    for (let waited = 0; ; waited += POLL_INTERVAL_MS) {
      const lastPoll = await poll({ slice });
      const word = str((await statusesIn(lastPoll))[0] ?? null);
      const status = meanings.get(word);
      if (!status)
        throw mapping.errorAt(`The job's status "${word.slice(0, 80)}" is not listed here`);
      if (status !== 'running') return { status, lastPoll };
      if (waited >= timeoutMs) return { status: 'timeout' as const, lastPoll };
      await session.host.network.sleep(POLL_INTERVAL_MS);
    }
  }

  const cancel = (slice: Slice) =>
    abort?.({ slice }).catch((error: unknown) =>
      session.host.log('warn', `A job was not aborted: ${messageOf(error)}`),
    );

  return async (wanted: Slice): Promise<FinishedJob | undefined> => {
    for (let attempt = 1; ; attempt += 1) {
      const created = await create({ slice: wanted });
      noteIfIgnored(context, created);
      if (!created.isOk) return undefined;
      const slice = withExtra(wanted, { creation_response: toVariable(created) });
      const { status, lastPoll } = await watch(slice).catch(async (error: unknown) => {
        await cancel(slice);
        throw error;
      });
      if (status === 'completed')
        return {
          slice: withExtra(slice, { polling_response: toVariable(lastPoll) }),
          lastPoll,
        };
      if (status === 'skipped')
        return void session.noteGap('ignored', `The remote skipped a job of "${owner.name}".`);
      if (status === 'timeout') await cancel(slice);
      if (attempt === ATTEMPTS || !session.retries) {
        throw new ConnectorError(
          'remote',
          `A job of "${owner.name}" ${status === 'failed' ? 'failed' : 'timed out'} on try ${attempt}. Try again later.`,
        );
      }
      if (status === 'failed') await session.host.network.sleep((retrySeconds() ?? 0) * 1000);
    }
  };
}
