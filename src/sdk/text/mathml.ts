import { childElements, findAll, textContent, type HtmlElement } from './html-tree.js';

const ACCENTS = new Map(
  Object.entries({ '^': 'hat', '~': 'tilde', '¯': 'bar', '‾': 'bar', '˙': 'dot', '→': 'vec' }),
);
/** Function application, and invisible times, comma and plus. */
const INVISIBLE_OPERATORS = /[\u2061-\u2064]/g;

/** A `<math>` element as LaTeX without dollar signs: its author's own where the page gives it. */
export function mathmlToLatex(math: HtmlElement): string {
  const [source] = findAll(math, ({ attributes }) => attributes.encoding === 'application/x-tex');
  return (source ? textContent(source) : convert(math)).replace(/\s+/g, ' ').trim();
}

function convert(element: HtmlElement): string {
  const name = element.name.slice(element.name.indexOf(':') + 1);
  const parts = childElements(element).map(convert);
  const [first = '', second = '', third = ''] = parts;
  const { open = '(', close = ')', separators = ',', linethickness } = element.attributes;
  switch (name) {
    case 'annotation':
    case 'annotation-xml':
    case 'mphantom':
      return '';
    case 'mspace':
      return ' ';
    case 'mfrac':
      return `\\${linethickness === '0' ? 'binom' : 'frac'}{${first}}{${second}}`;
    case 'msqrt':
      return `\\sqrt{${parts.join('')}}`;
    case 'mroot':
      return `\\sqrt[${second}]{${first}}`;
    case 'mover':
    case 'msup': {
      const accent = name === 'mover' && ACCENTS.get(second);
      return accent ? `\\${accent}{${first}}` : `${toBase(first)}^{${second}}`;
    }
    case 'munder':
    case 'msub':
      return `${toBase(first)}_{${second}}`;
    case 'munderover':
    case 'msubsup':
      return `${toBase(first)}_{${second}}^{${third}}`;
    case 'mmultiscripts':
      return multiscripts(element, parts);
    case 'mfenced':
      return escapeLatex(open) + parts.join(separators.charAt(0)) + escapeLatex(close);
    case 'mtable':
      return `\\begin{matrix} ${parts.join(' \\\\ ')} \\end{matrix}`;
    case 'mtr':
    case 'mlabeledtr':
      return parts.join(' & ');
    default:
      return parts.length > 0 ? parts.join('') : token(name, textContent(element).trim());
  }
}

/** Words stand apart, or `sin x` would read as one name. */
function token(name: string, text: string): string {
  const latex = escapeLatex(text.replace(INVISIBLE_OPERATORS, ''));
  return name === 'mtext' || /^\p{L}{2,}$/u.test(latex) ? ` ${latex} ` : latex;
}

/** Pairs of lowered and raised scripts follow the base. Those after `<mprescripts>` stand before it. */
function multiscripts(element: HtmlElement, parts: string[]): string {
  const marker = childElements(element).findIndex(({ name }) => name.endsWith('mprescripts'));
  const toScripts = (scripts: string[]) =>
    scripts.map((script, at) => script && `${at % 2 ? '^' : '_'}{${script}}`).join('');
  const before = marker < 0 ? '' : `{}${toScripts(parts.slice(marker + 1))}`;
  return (
    before + toBase(parts[0] ?? '') + toScripts(parts.slice(1, marker < 0 ? undefined : marker))
  );
}

function toBase(latex: string): string {
  const base = latex.trim();
  return /^(?:[\p{L}\p{N}]*|.|\([^()]*\))$/u.test(base) ? base : `{${base}}`;
}

function escapeLatex(text: string): string {
  return text.replace(/[{}$%#_]/g, '\\$&');
}
