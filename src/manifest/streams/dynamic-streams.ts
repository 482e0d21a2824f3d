import { build, type Context } from '../context.js';
import type { Definition } from '../loading/definition.js';
import { parseYaml } from '../loading/parse-yaml.js';
import { resolveReferences } from '../loading/references.js';
import { typedValue } from '../records/transformations.js';
import { allRecords } from '../retrievers/retriever.js';
import { sliceVariables } from '../slice.js';
import { placesAt, put, setAt, valueAt } from '../values/paths.js';
import { copy, dictOf, isDict, isList, isTruthy, listOf, type Dict } from '../values/value.js';
import type { Stream } from './stream.js';

const MAX_STREAMS = 10_000;

/** The variables for each stream that is to be made from a template. */
export type Resolver = () => Iterable<Dict> | AsyncIterable<Dict>;

export function httpResolver(definition: Definition, context: Context): Resolver {
  const retriever = build('retriever', definition.child('retriever'), context);
  return async function* () {
    for await (const { record, slice } of allRecords(retriever))
      yield { ...sliceVariables(slice), components_values: record };
  };
}

function* combinations([first, ...others]: Dict[][]): Generator<Dict> {
  if (!first) yield {};
  for (const values of first ?? [])
    for (const rest of combinations(others)) yield { ...values, ...rest };
}

export function configResolver(definition: Definition, { session }: Context): Resolver {
  const sources = definition.someChildren('stream_config').map((source) => ({
    path: source.fieldPath('configs_pointer'),
    defaults: source.list('default_values', []),
  }));
  return function* () {
    const lists = sources.map(({ path, defaults }, source) =>
      [...listOf(valueAt(session.config, path())), ...defaults].map((entry, at) =>
        isDict(entry) ? entry : { [`source_config_${source}`]: [at, entry] },
      ),
    );
    for (const values of combinations(lists)) yield { components_values: values };
  };
}

export function parametrizedResolver(definition: Definition): Resolver {
  const list = definition.child('stream_parameters').list('list_of_parameters_for_stream');
  return () => list.map((values) => ({ components_values: values }));
}

/** A value from the config may be a whole component, written as YAML. */
function asYaml(text: string, mapping: Definition): unknown {
  try {
    // Resolving counts the values, and so refuses a bomb of aliases.
    return (
      dictOf(resolveReferences({ value: parseYaml(text) }, (_, reason) => mapping.errorAt(reason)))
        .value ?? text
    );
  } catch {
    return text;
  }
}

function componentMapping(
  definition: Definition,
  isRemote: boolean,
): (fields: Dict, scope: Dict) => void {
  const [pathOf, valueOf] = [definition.fieldPath('field_path'), typedValue(definition)];
  const condition = definition.optionalTemplate('condition');
  const creates = definition.flag('create_or_update');
  const parsesYaml = !isRemote && definition.get('value_type') !== 'string';
  return (fields, scope) => {
    if (condition && !condition.holds(scope)) return;
    const [path, given] = [pathOf(scope), valueOf(scope)];
    const value = parsesYaml && typeof given === 'string' ? asYaml(given, definition) : given;
    const places = definition.at('field_path', () => placesAt(fields, path));
    for (const place of places) put(place, copy(value));
    // In Airbyte, every component already has the parameters as fields of its own by now.
    const isParameter =
      path.includes('$parameters') || Object.hasOwn(dictOf(fields.$parameters), path.at(-1) ?? '');
    const isWanted = isParameter || (creates && (isTruthy(value) || isList(value)));
    if (places.length === 0 && isWanted)
      definition.at('field_path', () => setAt(fields, path, value));
  };
}

/** Makes the streams of a `DynamicDeclarativeStream`. */
export function dynamicStreams(definition: Definition, context: Context): () => Promise<Stream[]> {
  const template = definition.child('stream_template');
  const resolver = definition.child('components_resolver');
  const resolve = build('resolver', resolver, {
    ...context,
    owner: { name: definition.text('name', 'dynamic streams'), transformations: [] },
  });
  const mappings = resolver
    .children('components_mapping')
    .map((child) => componentMapping(child, resolver.type === 'HttpComponentsResolver'));
  const outerParametersWin = definition.flag('use_parent_parameters', true);

  return async () => {
    const streams: Stream[] = [];
    for await (const variables of resolve()) {
      if (streams.length >= MAX_STREAMS)
        throw resolver.errorAt(`It makes more than ${MAX_STREAMS} streams`);
      const fields = copy({ ...template.fields, $parameters: template.parameters });
      for (const map of mappings)
        map(fields, { ...variables, stream_template_config: template.fields });
      streams.push(build('stream', template.rewritten(fields, outerParametersWin), context));
    }
    return streams;
  };
}
