import { decodeSymbols } from '../../../../sdk/text/symbol-fonts.js';
import { childElements, findChild, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import { allText, attribute, findChildren } from './elements.js';

const ACCENTS = new Map([
  ['\u0302', 'hat'],
  ['\u0303', 'tilde'],
  ['\u0304', 'bar'],
  ['\u0305', 'bar'],
  ['\u0307', 'dot'],
  ['\u0308', 'ddot'],
  ['\u20d7', 'vec'],
]);

/** An Office equation (`oMath`) as LaTeX without dollar signs. Symbols stay characters: π, ∑. */
export function ommlToLatex(element: XmlElement | undefined): string {
  return childElements(element).map(convert).join('');
}

function convert(element: XmlElement): string {
  const part = (name: string) => ommlToLatex(findChild(element, name));
  const parts = (name: string) => findChildren(element, name).map(ommlToLatex);
  const script = (mark: string, name: string) => (part(name) ? `${mark}{${part(name)}}` : '');
  const setting = (name: string) =>
    attribute(findChild(findChild(element, `${element.name}Pr`), name), 'val');

  switch (element.name) {
    case 't':
      return escapeLatex(allText(element));
    case 'sym': {
      const code = parseInt(attribute(element, 'char') ?? '', 16);
      return decodeSymbols(String.fromCharCode(code), attribute(element, 'font'));
    }
    case 'r':
      return isHidden(element) ? '' : ommlToLatex(element);
    case 'del':
    case 'moveFrom':
      return '';
    case 'f':
      return `\\${setting('type') === 'noBar' ? 'binom' : 'frac'}{${part('num')}}{${part('den')}}`;
    case 'sSub':
    case 'sSup':
    case 'sSubSup':
      return toBase(findChild(element, 'e')) + script('_', 'sub') + script('^', 'sup');
    case 'sPre':
      return `{}${script('_', 'sub')}${script('^', 'sup')}${part('e')}`;
    case 'rad':
      return `\\sqrt${part('deg') && `[${part('deg')}]`}{${part('e')}}`;
    case 'nary':
      return `${setting('chr') ?? '∫'}${script('_', 'sub')}${script('^', 'sup')} ${part('e')}`;
    case 'd': {
      const inside = parts('e').join(setting('sepChr') ?? '|');
      return escapeLatex(setting('begChr') ?? '(') + inside + escapeLatex(setting('endChr') ?? ')');
    }
    case 'func':
      return ` ${part('fName')} ${part('e')}`;
    case 'limLow':
      return part('e') + script('_', 'lim');
    case 'limUpp':
      return part('e') + script('^', 'lim');
    case 'acc': {
      const accent = setting('chr') ?? '\u0302';
      return `\\${ACCENTS.get(accent) ?? `overset{${accent}}`}{${part('e')}}`;
    }
    case 'bar':
      return `\\${setting('pos') === 'top' ? 'overline' : 'underline'}{${part('e')}}`;
    case 'groupChr': {
      const side = setting('pos') === 'top' ? 'overset' : 'underset';
      return `\\${side}{${setting('chr') ?? '⏟'}}{${part('e')}}`;
    }
    case 'eqArr':
      return parts('e').join(' \\\\ ');
    case 'm':
      return toMatrix(
        findChildren(element, 'mr').map((row) => findChildren(row, 'e').map(ommlToLatex)),
      );
    default:
      return element.name.endsWith('Pr') ? '' : ommlToLatex(element);
  }
}

function isHidden(run: XmlElement): boolean {
  return findChildren(run, 'rPr').some((properties) => {
    const vanish = findChild(properties, 'vanish');
    return vanish && !/^(0|false|off)$/.test(attribute(vanish, 'val') ?? '');
  });
}

/** Braces keep a script on the whole of its base. */
function toBase(element: XmlElement | undefined): string {
  const base = ommlToLatex(element);
  return /^[\p{L}\p{N}]*$|^\([^()]*\)$/u.test(base) ? base : `{${base}}`;
}

export function toMatrix(rows: string[][]): string {
  return `\\begin{matrix} ${rows.map((row) => row.join(' & ')).join(' \\\\ ')} \\end{matrix}`;
}

export function escapeLatex(text: string): string {
  return text.replace(/[{}$%#_\\]/g, (mark) => (mark === '\\' ? '\\backslash ' : `\\${mark}`));
}
