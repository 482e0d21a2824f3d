import { setImmediate } from 'node:timers/promises';

/** A call of an exported function. `module` is a path below the compiled code's root. */
export type Conversion = { module: string; name: string; args: unknown[] };
export type Converter = (conversion: Conversion) => Promise<unknown>;

/** Arguments up to this size take less time than the trip to another process. */
const INLINE_CHARS = 32 * 1024;
const CHARS_PER_VALUE = 16;
/** Small conversions let other work in after this long. */
const SLICE_MS = 10;
const ROOT = new URL('../../', import.meta.url).href;

const converters = new Set<Converter>();
let spentMs = 0;
let nextSlice: Promise<void> | undefined;

/** Sends large conversions to `converter`, until the returned function is called. */
export function registerConverter(converter: Converter): () => void {
  converters.add(converter);
  return () => converters.delete(converter);
}

function isLarge(args: unknown[]): boolean {
  const pending = [...args];
  let size = 0;
  while (pending.length > 0 && size <= INLINE_CHARS) {
    const value = pending.pop();
    if (typeof value === 'string') size += value.length;
    if (typeof value !== 'object' || value === null) continue;
    const fields: unknown[] = Object.values(value);
    size += fields.length * CHARS_PER_VALUE;
    if (size <= INLINE_CHARS) pending.push(...fields);
  }
  return size > INLINE_CHARS;
}

async function runInSlice<R>(work: () => R): Promise<R> {
  while (spentMs >= SLICE_MS) {
    await (nextSlice ??= setImmediate().then(() => {
      spentMs = 0;
      nextSlice = undefined;
    }));
  }
  const start = performance.now();
  try {
    return work();
  } finally {
    spentMs += performance.now() - start;
  }
}

/**
 * Keeps a pure function of plain data from blocking the main thread: large input is converted in
 * another process, and small input in slices. The module at `moduleUrl` must export the function.
 */
export function offload<Args extends unknown[], R>(
  moduleUrl: string,
  convert: (...args: Args) => R,
): (...args: Args) => Promise<R> {
  const module = moduleUrl.slice(ROOT.length).replace(/\.ts$/, '.js');
  return (...args) => {
    // The newest: a service that failed to start has left its converter behind.
    const converter = [...converters].at(-1);
    if (!converter || !isLarge(args)) return runInSlice(() => convert(...args));
    return converter({ module, name: convert.name, args }) as Promise<R>;
  };
}
