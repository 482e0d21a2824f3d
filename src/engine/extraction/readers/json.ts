import { ContentError } from '../../../base/errors.js';
import { codeBlock, fenceFor } from '../../../sdk/text/markdown.js';
import { cleanText, withoutFence } from '../clean-text.js';
import type { FileContent, Reading } from './reader.js';
import { TextSink } from './text-sink.js';

const MAX_DEPTH = 200;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|\{\s*\}|\[\s*\]|[{}[\],:]|[^\s"{}[\],:]+/g;

/** One value per line, however the file was laid out. JSON with comments or errors is kept as written. */
export function read({ bytes, charset }: FileContent): Reading {
  const text = withoutFence(cleanText(bytes, charset)).toString().trim();
  if (!text) return { markdown: '' };
  const values = splitJsonValues(text);
  if (!values) return { markdown: codeBlock(text, 'json') };
  const sink = new TextSink();
  const fence = fenceFor(text);
  sink.write(`${fence}json\n`);
  for (const value of values) writeIndented(value, sink);
  sink.write(`${fence}\n`);
  return { markdown: sink.finish() };
}

/** The one value of JSON, or the many of JSON Lines. */
function splitJsonValues(text: string): string[] | undefined {
  if (isJson(text)) return [text];
  const lines = text.split('\n').filter((line) => line.trim());
  return lines.every(isJson) ? lines : undefined;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Works on tokens, because parsing would round long numbers, reorder numeric keys and drop repeated ones. */
function writeIndented(json: string, sink: TextSink): void {
  let depth = 0;
  const breakLine = () => sink.write(`\n${'  '.repeat(depth)}`);
  for (const [token] of json.matchAll(TOKEN)) {
    if (token === '}' || token === ']') {
      depth--;
      breakLine();
    }
    sink.write(spell(token));
    const opens = token === '{' || token === '[';
    if (opens && ++depth > MAX_DEPTH) {
      throw new ContentError(
        'too_large',
        `The JSON nests deeper than ${MAX_DEPTH} levels. Flatten it.`,
      );
    }
    if (opens || token === ',') breakLine();
  }
  sink.write('\n');
}

function spell(token: string): string {
  if (token === ':') return ': ';
  if (!token.startsWith('"')) return token.length > 2 ? token.replace(/\s+/, '') : token;
  // Escapes such as \u00e9 become the letters that they stand for.
  return token.includes('\\') ? JSON.stringify(JSON.parse(token)) : token;
}
