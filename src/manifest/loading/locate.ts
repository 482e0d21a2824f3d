import { EVENT_ID, getScalarValue, parseEvents, type Event } from 'js-yaml';
import { isDict, isList } from '../values/value.js';
import type { Location, Path } from './manifest-error.js';
import { MAX_DEPTH } from './parse-yaml.js';
import { isReference, findTarget } from './references.js';

/** Turns a path of the resolved manifest into the path where that value is written. */
function writtenPath(root: unknown, path: Path): Path {
  let written: Path = [];
  let node = root;
  for (const key of path) {
    for (
      let jumps = 0;
      jumps < MAX_DEPTH && !(isDict(node) && Object.hasOwn(node, key));
      jumps += 1
    ) {
      const reference = isDict(node) ? node.$ref : node;
      const target = isReference(reference) && findTarget(root, reference);
      if (!target) break;
      ({ path: written, value: node } = target);
    }
    written = [...written, key];
    node = isList(node) ? node[Number(key)] : isDict(node) ? node[key] : undefined;
  }
  return written;
}

function startOffset(event: Event | undefined): number | undefined {
  if (event?.type === EVENT_ID.SCALAR) return event.valueStart;
  if (event?.type === EVENT_ID.ALIAS) return event.anchorStart;
  return event && 'start' in event ? event.start : undefined;
}

/** The positions in `events` of the children of the collection that opens at `parent`. */
function childrenOf(events: Event[], parent: number): number[] {
  const children: number[] = [];
  for (let at = parent + 1, depth = 0; depth >= 0 && at < events.length; at += 1) {
    const type = events[at]?.type;
    if (type === EVENT_ID.POP) depth -= 1;
    else if (depth === 0) children.push(at);
    if (type === EVENT_ID.MAPPING || type === EVENT_ID.SEQUENCE) depth += 1;
  }
  return children;
}

/** The line of the deepest part of the path that the text has. */
function findLine(text: string, path: Path): number {
  const events = parseEvents(text, { maxDepth: MAX_DEPTH });
  let [node, offset] = [1, 0];
  for (const key of path) {
    const isMapping = events[node]?.type === EVENT_ID.MAPPING;
    if (!isMapping && events[node]?.type !== EVENT_ID.SEQUENCE) break;
    const found = childrenOf(events, node).findLast((child, at) => {
      const event = events[child];
      if (!isMapping) return at === Number(key);
      return (
        at % 2 === 0 &&
        event?.type === EVENT_ID.SCALAR &&
        getScalarValue(text, event) === String(key)
      );
    });
    if (found === undefined) break;
    offset = startOffset(events[found]) ?? offset;
    node = isMapping ? found + 1 : found;
  }
  return text.slice(0, offset).split('\n').length;
}

/** Parses the text again, which only an error has to pay for. */
export function locate(root: unknown, text: string | undefined, path: Path): Location {
  const written = writtenPath(root, path);
  return { path: written, line: text === undefined ? undefined : findLine(text, written) };
}
