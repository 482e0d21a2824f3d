import type { HtmlElement } from './html-tree.js';

/** Amounts of text, in characters. */
export interface Measure {
  text: number;
  linked: number;
  /** The unlinked text of paragraphs that are long enough to be sentences, and code. */
  prose: number;
  /** The part of `text`, and of `linked`, that no block inside the element has claimed. */
  loose: number;
  looseLinked: number;
  hasTitle: boolean;
  /** Whether it holds code, or a table with a header. */
  hasData: boolean;
}

const MIN_PROSE = 60;
const INLINE = new Set(
  'a abbr b big br cite code em font i ins kbd mark q s small span strong sub sup time tt u'.split(
    ' ',
  ),
);
/** One of these says about as much as three letters. */
const IDEOGRAPH = /[\u3040-\u9fff\uac00-\ud7a3]/g;

const measures = new WeakMap<HtmlElement, Measure>();

export function isInline({ name }: HtmlElement): boolean {
  return INLINE.has(name);
}

/** Each element is measured once, so an element must not change after it. */
export function measure(element: HtmlElement): Measure {
  const known = measures.get(element);
  if (known) return known;
  const sum: Measure = {
    text: 0,
    linked: 0,
    prose: 0,
    loose: 0,
    looseLinked: 0,
    hasTitle: element.name === 'h1',
    hasData: element.name === 'pre' || element.name === 'th',
  };
  for (const child of element.children) {
    if (typeof child === 'string') {
      const length = weigh(child);
      sum.text += length;
      sum.loose += length;
    } else add(sum, measure(child));
  }
  if (element.name === 'a' && element.attributes.href !== undefined) {
    Object.assign(sum, { linked: sum.text, looseLinked: sum.loose, prose: 0 });
  }
  if (!isInline(element)) {
    const unlinked = sum.loose - sum.looseLinked;
    if (unlinked >= MIN_PROSE && unlinked > sum.looseLinked) sum.prose += unlinked;
    if (element.name === 'pre') sum.prose = sum.text;
    sum.loose = sum.looseLinked = 0;
  }
  measures.set(element, sum);
  return sum;
}

function add(sum: Measure, part: Measure): void {
  sum.text += part.text;
  sum.linked += part.linked;
  sum.prose += part.prose;
  sum.loose += part.loose;
  sum.looseLinked += part.looseLinked;
  sum.hasTitle ||= part.hasTitle;
  sum.hasData ||= part.hasData;
}

function weigh(text: string): number {
  const trimmed = text.trim();
  if (!trimmed) return 0;
  return trimmed.replace(/\s{2,}/g, ' ').length + 2 * (trimmed.match(IDEOGRAPH)?.length ?? 0);
}
