import type { HtmlElement } from './html-tree.js';

const UNSEEN = new Set(
  'script style template title svg iframe datalist canvas xml rp rt rtc'.split(' '),
);
const NOT_DISPLAYED = /(?:^|;)\s*display\s*:\s*none/i;
const INVISIBLE = /(?:^|;)\s*visibility\s*:\s*hidden/i;
const BOXES = new Set(['div', 'section', 'article', 'main']);
const ANIMATED = /\bwow\b|animat|fade|reveal/i;
const PANEL = /accordion|collaps|tab-?(?:pane|content)|faq|answer|spoiler|read-?more|mathml/i;
/** Formula renderers put a picture of the formula beside its MathML. */
const FORMULA_PICTURE = /\b(?:katex-html|mwe-math-fallback-image|MathJax_Preview)/;
const TARGET_ATTRIBUTES = ['aria-controls', 'data-target', 'data-bs-target'];

/** Tells hidden elements from folded ones, which a click shows. Takes elements in document order. */
export class Visibility {
  private readonly foldedIds = new Set<string>();
  private followsToggle = false;

  constructor(private readonly showsNoscript: boolean) {}

  isShown(element: HtmlElement): boolean {
    const { name, attributes } = element;
    // Pages hide their whole body until a script has run.
    if (name === 'body' || name === 'html') return true;
    if (name === 'noscript') return this.showsNoscript;
    if (name === 'script') return attributes.type?.startsWith('math/tex') ?? false;
    if (UNSEEN.has(name) || FORMULA_PICTURE.test(attributes.class ?? '')) return false;

    const isShown = !isHidden(element) || this.isFolded(element);
    if (isToggle(element)) this.noteTargets(element);
    else if (name === 'div' || name === 'p' || name === 'dd') this.followsToggle = false;
    return isShown;
  }

  private isFolded({ name, attributes }: HtmlElement): boolean {
    const { id = '', role, hidden, class: classes = '' } = attributes;
    if (role === 'tabpanel' || role === 'region' || hidden === 'until-found') return true;
    if (this.foldedIds.has(id) || PANEL.test(`${id} ${classes}`)) return true;
    return this.followsToggle && (name === 'div' || name === 'p' || name === 'dd');
  }

  private noteTargets({ attributes }: HtmlElement): void {
    const targets = TARGET_ATTRIBUTES.flatMap((name) => attributes[name]?.match(/[^\s#]+/g) ?? []);
    for (const id of targets) this.foldedIds.add(id);
    this.followsToggle = targets.length === 0;
  }
}

/** Whether it opens a part of the text, as the question of a help page does, and not a menu. */
export function isToggle({ name, attributes }: HtmlElement): boolean {
  if ((attributes['aria-haspopup'] ?? 'false') !== 'false') return false;
  if ('aria-expanded' in attributes || 'aria-controls' in attributes) return true;
  const { role, class: classes = '' } = attributes;
  const action = attributes['data-toggle'] ?? attributes['data-bs-toggle'];
  return role === 'tab' || action === 'collapse' || (name === 'button' && PANEL.test(classes));
}

function isHidden({ name, attributes }: HtmlElement): boolean {
  const { hidden, style = '', class: classes = '' } = attributes;
  if (hidden !== undefined || NOT_DISPLAYED.test(style)) return true;
  // Scripts reveal whole boxes once the page has loaded, or as it scrolls.
  return INVISIBLE.test(style) && !BOXES.has(name) && !ANIMATED.test(classes);
}
