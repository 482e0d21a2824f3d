import { escapeInline } from '../../../../sdk/text/markdown.js';
import { writeLink } from './links.js';

export type Script = 'sup' | 'sub';

export interface TextStyle {
  isBold?: boolean;
  isItalic?: boolean;
  isStruck?: boolean;
  isCode?: boolean;
  isHidden?: boolean;
  isDeleted?: boolean;
  script?: Script;
  /** Half-points above the baseline. */
  offset?: number;
  font?: string;
  link?: string;
}

export interface Span {
  text: string;
  style: TextStyle;
  /** Markup is written as it is. A page number is text that differs from page to page. */
  kind?: 'markup' | 'page';
}

interface Layer {
  select(style: TextStyle): string | false | undefined;
  wrap(text: string, value: string): string;
}

const MIN_SCRIPT_OFFSET = 4;
const MAX_SHIFTED_CHARS = 12;

const surround = (text: string, mark: string) => mark + text + mark;

/** From the outside in. */
const LAYERS: Layer[] = [
  { select: ({ link }) => link, wrap: writeLink },
  { select: ({ isBold }) => isBold && '**', wrap: surround },
  { select: ({ isItalic }) => isItalic && '*', wrap: surround },
  { select: ({ isStruck }) => isStruck && '~~', wrap: surround },
  { select: ({ script }) => script, wrap: (text, tag) => `<${tag}>${text}</${tag}>` },
];

export function isVisible({ isHidden, isDeleted }: TextStyle): boolean {
  return !isHidden && !isDeleted;
}

export function toPlainText(spans: readonly Span[]): string {
  return spans.map((span) => span.text).join('');
}

/** Inline Markdown, with `\n` for a line break. */
export function spansToMarkdown(spans: readonly Span[]): string {
  return renderLayer(withShiftedScripts(spans), 0)
    .replaceAll('\t', ' ')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
    .join('\n');
}

/** People raise an exponent by hand, but a longer shifted text is only aligned with something. */
function withShiftedScripts(spans: readonly Span[]): readonly Span[] {
  const toScript = ({ style: { offset = 0 } }: Span): Script | undefined => {
    if (Math.abs(offset) < MIN_SCRIPT_OFFSET) return undefined;
    return offset > 0 ? 'sup' : 'sub';
  };
  if (!spans.some(toScript)) return spans;
  const groups = groupNeighbours(spans, toScript);
  return groups.flatMap(([script, group]) => {
    if (!script || groups.length === 1 || toPlainText(group).length > MAX_SHIFTED_CHARS)
      return group;
    return group.map((span) => ({ ...span, style: { ...span.style, script } }));
  });
}

function renderLayer(spans: readonly Span[], depth: number): string {
  const layer = LAYERS[depth];
  if (!layer) return renderText(spans);
  return groupNeighbours(spans, (span) => layer.select(span.style) || undefined)
    .map(([value, group]) => {
      const text = renderLayer(group, depth + 1);
      // Marks hold only where they touch their text, and on one line.
      return value ? text.replace(/\S(?:.*\S)?/g, (line) => layer.wrap(line, value)) : text;
    })
    .join('');
}

function renderText(spans: readonly Span[]): string {
  const toKind = ({ kind, style }: Span) => (kind === 'markup' ? kind : style.isCode && 'code');
  return groupNeighbours(spans, (span) => toKind(span) || undefined)
    .map(([kind, group]) => {
      const text = toPlainText(group);
      if (kind === 'markup') return text;
      const isCodeSpan = kind === 'code' && text.trim() !== '' && !/[`\n]/.test(text);
      return isCodeSpan ? surround(text, '`') : escapeInline(text);
    })
    .join('');
}

function groupNeighbours<Key>(spans: readonly Span[], toKey: (span: Span) => Key) {
  const groups: [Key, Span[]][] = [];
  for (const span of spans) {
    const key = toKey(span);
    const last = groups.at(-1);
    if (last && last[0] === key) last[1].push(span);
    else groups.push([key, [span]]);
  }
  return groups;
}
