import { isSecretName } from '../../sdk/network/sent-secrets.js';
import { visitComponents, type Manifest } from '../loading/load-manifest.js';
import { str } from '../values/python-text.js';
import { dictOf, isDict, isList, listOf, own, type Dict } from '../values/value.js';

export const specificationOf = ({ root }: Manifest): Dict =>
  dictOf(dictOf(root.spec).connection_specification);

/** The schema and its alternatives, at any depth. */
const branchesOf = (schema: Dict): Dict[] => [
  schema,
  ...['oneOf', 'anyOf', 'allOf'].flatMap((key) =>
    listOf(schema[key]).map(dictOf).flatMap(branchesOf),
  ),
];

/** Where in the config a `refresh_token_updater` keeps its tokens. */
export function rotationPaths(updater: Dict) {
  const pathOf = (field: string) =>
    listOf(updater[`${field}_config_path`] ?? ['credentials', field]).map(str);
  return {
    accessToken: pathOf('access_token'),
    refreshToken: pathOf('refresh_token'),
    expiry: pathOf('token_expiry_date'),
  };
}

function markedPaths(schemas: Dict[], value: unknown, path: string[]): string[][] {
  const branches = schemas.flatMap(branchesOf);
  if (branches.some((branch) => branch.airbyte_secret === true)) return [path];
  // Where the spec says nothing of a field, its name must tell.
  if (schemas.length === 0 && typeof value === 'string')
    return isSecretName(path.at(-1) ?? '') ? [path] : [];
  if (isList(value)) {
    const items = branches.map((branch) => dictOf(branch.items));
    return value.flatMap((item, at) => markedPaths(items, item, [...path, String(at)]));
  }
  const properties = branches.map((branch) => dictOf(branch.properties));
  return Object.keys(dictOf(value)).flatMap((name) =>
    markedPaths(
      properties.map((property) => own(property, name)).filter(isDict),
      own(dictOf(value), name),
      [...path, name],
    ),
  );
}

/** The paths of the config's `airbyte_secret` fields, and of the tokens that are stored in it. */
export function secretPaths(manifest: Manifest, config: unknown): string[][] {
  const paths = markedPaths([specificationOf(manifest)], config, []);
  visitComponents(manifest.root, ({ refresh_token_updater: updater }) => {
    if (!isDict(updater)) return;
    paths.push(...Object.values(rotationPaths(updater)));
  });
  return [...new Map(paths.map((path) => [JSON.stringify(path), path])).values()];
}
