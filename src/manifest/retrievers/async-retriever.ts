import { build, withoutStream, type Context } from '../context.js';
import { httpRequester, noteIfIgnored } from '../http/requester.js';
import type { Definition } from '../loading/definition.js';
import { Pager } from '../paging/pager.js';
import { paginator } from '../paging/paginator.js';
import { reader, refiner } from '../records/selector.js';
import { createRouter } from '../routers/routers.js';
import { withExtra, type Slice } from '../slice.js';
import { jobRunner, optionalRequester, valueFinder, type FinishedJob } from './async-job.js';
import type { Retriever } from './retriever.js';

function downloader(definition: Definition, context: Context): Pager {
  const request = httpRequester(definition.child('download_requester'), context);
  const decoder = build('decoder', definition.child('download_decoder', {}), context);
  const extractor = build(
    'extractor',
    definition.child('download_extractor', { field_path: [] }),
    context,
  );
  const valuesIn = reader(extractor, decoder, context);
  const paging = paginator(definition.child('download_paginator', {}), context);
  const fetch = async (slice: Slice, token: unknown, isProbe?: boolean) => {
    const reply = await request({ slice, token, isProbe, ...paging.order(token) });
    return { reply, values: valuesIn(reply) };
  };
  const refine = refiner(definition.child('record_selector'), context);
  return new Pager({ fetch, refine, decoder, strategy: paging.strategy }, withoutStream(context));
}

/** For APIs that export: it starts a job for each slice, waits for it, and downloads its result. */
export function asyncRetriever(definition: Definition, context: Context): Retriever {
  const decoder = build('decoder', definition.child('decoder', {}), context);
  const runJob = jobRunner(definition, decoder, context);
  const download = downloader(definition, context);
  const askForTargets = optionalRequester(definition, 'download_target_requester', context);
  const remove = optionalRequester(definition, 'delete_requester', context);
  const hasTargets = definition.has('download_target_extractor') || askForTargets;
  const targetsIn = hasTargets
    ? valueFinder(definition, 'download_target_extractor', decoder, context)
    : undefined;

  async function targetsOf({ slice, lastPoll }: FinishedJob): Promise<unknown[]> {
    const reply = (await askForTargets?.({ slice })) ?? lastPoll;
    noteIfIgnored(context, reply);
    return targetsIn?.(reply) ?? [''];
  }

  return {
    router: createRouter(definition, context),
    async *read(slice) {
      const job = await context.session.jobs(() => runJob(slice));
      if (!job) return;
      for (const target of await targetsOf(job))
        yield* download.read(withExtra(job.slice, { download_target: target }));
      await remove?.({ slice: job.slice });
    },
  };
}
