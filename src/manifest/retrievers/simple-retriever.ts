import { build, type Context } from '../context.js';
import { Reply } from '../http/reply.js';
import type { RequestParts } from '../http/request-parts.js';
import { httpRequester, noteIfIgnored } from '../http/requester.js';
import type { Definition } from '../loading/definition.js';
import { Pager, type Fetched } from '../paging/pager.js';
import { paginator } from '../paging/paginator.js';
import { refiner, selectorReader } from '../records/selector.js';
import { createRouter } from '../routers/routers.js';
import { withExtra, type Slice } from '../slice.js';
import { withPaginationReset } from './pagination-reset.js';
import { queryProperties } from './query-properties.js';
import type { Retriever } from './retriever.js';

export function simpleRetriever(definition: Definition, context: Context): Retriever {
  const request = httpRequester(definition.child('requester'), context);
  const properties = queryProperties(definition.child('requester'), context);
  const decoder = build('decoder', definition.child('decoder', {}), context);
  const selector = definition.child('record_selector');
  const valuesIn = selectorReader(selector, decoder, context);
  const paging = paginator(definition.child('paginator', {}), context);
  const router = createRouter(definition, context);
  const reset = definition.optionalChild('pagination_reset');
  const slicesFirstPageOnly = definition.flag(
    'ignore_stream_slicer_parameters_on_paginated_requests',
  );

  function send(
    slice: Slice,
    token: unknown,
    isProbe = false,
    more: RequestParts = {},
  ): Promise<Reply> {
    const { link, parts } = paging.order(token);
    const sliced =
      token !== undefined && slicesFirstPageOnly
        ? []
        : [router?.parts(slice), context.owner.cursor?.parts(slice)];
    return request({
      slice,
      token,
      link,
      parts: [...parts, more, ...sliced.map((part) => part ?? {})],
      isProbe,
      mayBeCached: !reset,
    });
  }

  async function fetch(slice: Slice, token: unknown, isProbe = false): Promise<Fetched> {
    const isAtHand = slice.firstPage !== undefined && token === paging.strategy?.firstToken;
    if (isAtHand || !properties) {
      const reply = isAtHand ? Reply.of(slice.firstPage) : await send(slice, token, isProbe);
      return { reply, values: valuesIn(reply) };
    }
    const pieces: unknown[][] = [];
    let reply = Reply.of([]);
    for (const chunk of await properties.chunks()) {
      reply = await send(
        withExtra(slice, { query_properties: chunk }),
        token,
        isProbe,
        properties.parts(chunk),
      );
      reply.isProbe = isProbe;
      if (!isProbe) noteIfIgnored(context, reply);
      for await (const values of valuesIn(reply)) pieces.push(values);
    }
    return { reply, values: [properties.merge(pieces.flat())] };
  }

  const pager = new Pager(
    { fetch, refine: refiner(selector, context), decoder, strategy: paging.strategy },
    context,
  );
  const read = withPaginationReset(reset, context.owner, (slice) => pager.read(slice));
  // What a parent's record holds takes no account of the cursor, so it serves only a first read.
  return {
    router,
    read: (slice, hasState) => read(hasState ? { ...slice, firstPage: undefined } : slice),
  };
}
