import { build, type Context } from '../context.js';
import { combine, optionalInjection } from '../http/request-parts.js';
import type { Definition } from '../loading/definition.js';
import { WHOLE, type Slice } from '../slice.js';
import { stringifyJson } from '../values/json.js';
import { copy, isDict, isList, isTruthy, own, type Dict } from '../values/value.js';
import type { Router, Routing } from './router.js';

type Partitions = Routing['partitions'];

export function listRouter(definition: Definition): Router {
  const field = definition.template('cursor_field');
  const template =
    typeof definition.get('values') === 'string' ? definition.template('values') : undefined;
  const listed = template ? [] : definition.texts('values');
  const inject = optionalInjection(definition, 'request_option');

  function values(): unknown[] {
    const value = template ? (copy(template.optional()) ?? []) : listed;
    if (isDict(value)) return Object.keys(value);
    return isList(value) ? value : [value];
  }
  return {
    ancestors: [],
    open: () => ({
      partitions: values().map((value) => ({ ...WHOLE, partition: { [field.text()]: value } })),
      parentStates: () => ({}),
    }),
    parts({ partition }) {
      const value = own(partition, field.text());
      return isTruthy(value) ? inject(value) : {};
    },
  };
}

/** A router whose partitions are made from those of others. */
function derived(routers: Router[], derive: (sources: Partitions[]) => Partitions): Router {
  return {
    ancestors: routers.flatMap((router) => router.ancestors),
    open(state) {
      const routings = routers.map((router) => router.open(state));
      return {
        partitions: derive(routings.map((routing) => routing.partitions)),
        parentStates: () =>
          Object.fromEntries(routings.flatMap((routing) => Object.entries(routing.parentStates()))),
      };
    },
    parts: () => ({}),
  };
}

async function* distinct(
  sources: Partitions[],
  identityOf: (slice: Slice) => unknown,
): AsyncGenerator<Slice> {
  const seen = new Set<string>();
  for (const source of sources) {
    for await (const slice of source) {
      if (seen.size < seen.add(stringifyJson(identityOf(slice))).size) yield slice;
    }
  }
}

async function* product([first = [WHOLE], ...others]: Partitions[]): AsyncGenerator<Slice> {
  // The first is streamed; the others are needed again for each of its partitions.
  const rest: Slice[] = others.length === 0 ? [WHOLE] : [];
  if (others.length > 0) for await (const slice of product(others)) rest.push(slice);
  for await (const slice of first) {
    for (const { partition, extra } of rest) {
      yield {
        ...slice,
        partition: { ...partition, ...slice.partition },
        extra: { ...extra, ...slice.extra },
      };
    }
  }
}

/** A retriever's `partition_router`. Several routers give every combination of their partitions. */
export function createRouter(retriever: Definition, context: Context): Router | undefined {
  if (!retriever.has('partition_router')) return undefined;
  const routers = retriever
    .children('partition_router')
    .map((child) => build('router', child, context));
  if (routers.length === 1) return routers[0];
  return {
    ...derived(routers, product),
    regroups: routers.some((router) => router.regroups),
    parts: (slice) => combine(...routers.map((router) => router.parts(slice))),
  };
}

function columnsOf(rows: Dict[]): Dict {
  const names = new Set(rows.flatMap((row) => Object.keys(row)));
  return Object.fromEntries(
    [...names].map((name) => [name, rows.map((row) => own(row, name) ?? null)]),
  );
}

export function groupingRouter(definition: Definition, context: Context): Router {
  const size = definition.number('group_size');
  if (size < 1) throw definition.errorAt('A group must hold at least one partition', 'group_size');
  const deduplicates = definition.flag('deduplicate', true);
  const groupOf = (slices: Slice[]): Slice => ({
    ...WHOLE,
    partition: columnsOf(slices.map(({ partition }) => partition)),
    extra: columnsOf(slices.map(({ extra }) => extra)),
  });

  async function* groups([source = []]: Partitions[]): AsyncGenerator<Slice> {
    let group: Slice[] = [];
    for await (const slice of deduplicates
      ? distinct([source], ({ partition }) => ({ ...partition, parent_slice: null }))
      : source) {
      if (group.push(slice) < size) continue;
      yield groupOf(group);
      group = [];
    }
    if (group.length > 0) yield groupOf(group);
  }
  return {
    ...derived([build('router', definition.child('underlying_partition_router'), context)], groups),
    regroups: true,
  };
}

export function unionRouter(definition: Definition, context: Context): Router {
  const field = definition.template('partition_field');
  const routers = definition
    .someChildren('partition_routers')
    .map((child) => build('router', child, context));
  return derived(routers, async function* (sources) {
    const name = field.text();
    for await (const slice of distinct(sources, ({ partition }) => own(partition, name) ?? null)) {
      const { [name]: value, ...others } = slice.partition;
      if (value === undefined)
        throw definition.errorAt(
          `Each of the routers must give the field ${name}`,
          'partition_field',
        );
      yield { ...WHOLE, partition: { [name]: value }, extra: { ...slice.extra, ...others } };
    }
  });
}
