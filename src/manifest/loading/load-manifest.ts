import { dictOf, isDict, isList, isTruthy, type Dict } from '../values/value.js';
import { locate } from './locate.js';
import { ManifestError, type ErrorFactory, type Path } from './manifest-error.js';
import { parseYaml } from './parse-yaml.js';
import { resolveReferences } from './references.js';

const MAX_LENGTH = 8_000_000;
/** What is below these keys is unused or plain data, never a component in use. */
const NO_COMPONENTS =
  /^(definitions|schemas?|metadata|connection_specification|config_overrides|request_(body|headers).*)$/;

export interface Manifest {
  /** With every reference resolved. Parts of it are shared, so it must not be changed. */
  root: Dict;
  errorAt: ErrorFactory;
}

/** Visits each component that is in use, once. */
export function visitComponents(root: Dict, visit: (node: Dict, path: Path) => void): void {
  const seen = new Set<unknown>();
  const walk = (node: unknown, path: Path) => {
    if ((!isDict(node) && !isList(node)) || seen.has(node)) return;
    seen.add(node);
    if (isDict(node) && path.at(-1) !== 'request_parameters') visit(node, path);
    for (const [key, child] of Object.entries(node)) {
      if (!NO_COMPONENTS.test(key)) walk(child, [...path, isList(node) ? Number(key) : key]);
    }
  };
  walk(root, []);
}

function refusePython({ root, errorAt }: Manifest): void {
  visitComponents(root, ({ class_name: name, type }, path) => {
    if (typeof name !== 'string') return;
    const kind = typeof type === 'string' ? type : 'custom component';
    const reason = `The ${kind} ${name} is Python code, which Headwater does not run`;
    throw errorAt([...path, 'class_name'], `${reason}. Replace it with built-in components`);
  });
}

/** Reads YAML text or its parsed form. The components are checked when a source is made of it. */
export function loadManifest(input: string | Dict): Manifest {
  const text = typeof input === 'string' ? input.replace(/^\uFEFF/, '') : undefined;
  if (text && text.length > MAX_LENGTH) {
    throw new ManifestError({ path: [] }, `It is longer than ${MAX_LENGTH} characters`);
  }
  const written = text === undefined ? input : parseYaml(text);
  const errorAt: ErrorFactory = (path, reason) =>
    new ManifestError(locate(written, text, path), reason);
  if (!isDict(written))
    throw errorAt([], 'Expected a YAML mapping with "streams". Give its text, not a path or URL');
  const manifest = { root: dictOf(resolveReferences(written, errorAt)), errorAt };
  if (!isTruthy(manifest.root.streams) && !isTruthy(manifest.root.dynamic_streams)) {
    throw errorAt(['streams'], 'There must be at least one stream');
  }
  refusePython(manifest);
  return manifest;
}
