import type { Authenticator } from './authenticators/authenticator.js';
import type { Cursor } from './cursors/cursor.js';
import type { Decoder } from './decoders/decoder.js';
import type { Backoff } from './http/backoff.js';
import type { RatePolicy } from './http/budget.js';
import type { ErrorHandler } from './http/error-handlers.js';
import type { Definition } from './loading/definition.js';
import type { PagingStrategy } from './paging/strategies.js';
import type { Extractor } from './records/extractors.js';
import type { Transformation } from './records/transformations.js';
import type { Retriever } from './retrievers/retriever.js';
import type { Router } from './routers/router.js';
import type { Session } from './session.js';
import type { Resolver } from './streams/dynamic-streams.js';
import type { SchemaLoader } from './streams/schemas.js';
import type { Stream } from './streams/stream.js';
import { own } from './values/value.js';

/** The kinds of component of which a manifest can choose among several types. */
export interface Kinds {
  authenticator: Authenticator;
  backoff: Backoff;
  configTransformation: Transformation;
  cursor: Cursor;
  decoder: Decoder;
  errorHandler: ErrorHandler;
  extractor: Extractor;
  pagingStrategy: PagingStrategy;
  ratePolicy: RatePolicy;
  resolver: Resolver;
  retriever: Retriever;
  router: Router;
  schemaLoader: SchemaLoader;
  stream: Stream;
  transformation: Transformation;
}

/** Building checks the definition and compiles its templates, but evaluates and sends nothing. */
export type Builder<T> = (definition: Definition, context: Context) => T;

export type ComponentTable = {
  [Kind in keyof Kinds]: { usual?: string; types: Record<string, Builder<Kinds[Kind]>> };
};

/** What a retriever needs to know of the stream that it serves. */
export interface Owner {
  name: string;
  cursor?: Cursor;
  transformations: Transformation[];
  schema?: SchemaLoader;
}

export interface Context {
  table: ComponentTable;
  session: Session;
  owner: Owner;
  /** The base URL of the requester that an authenticator serves. */
  baseUrl?: () => string;
}

/** For a retriever that serves no stream's records, such as one that fetches a schema. */
export const withoutStream = (context: Context): Context => ({
  ...context,
  owner: { name: context.owner.name, transformations: [] },
});

export function build<Kind extends keyof Kinds>(
  kind: Kind,
  definition: Definition,
  context: Context,
): Kinds[Kind] {
  const { usual, types } = context.table[kind];
  const type = definition.type ?? usual;
  const builder = type === undefined ? undefined : own<Builder<Kinds[Kind]>>(types, type);
  if (builder) return builder(definition, context);
  const reason = type === undefined ? 'The type is missing' : `The type ${type} is not known here`;
  throw definition.errorAt(`${reason}. Use one of ${Object.keys(types).join(', ')}`, 'type');
}
