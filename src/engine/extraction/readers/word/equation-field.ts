import { escapeLatex } from '../office/omml.js';

export interface Replacement {
  text: string;
  font?: string;
  /** Furigana above the text. */
  reading?: string;
  isEquation?: boolean;
}

const RUBY = /\\o(?:\\a\w)?\s*\(\\s\\up\s*\d+\s*\(([^()]*)\)\s*[,;]([^()]*)\)/i;
const TOKEN = /(?:\\[a-z]{1,2}(?:\\[^a-z]|\s*-?\d+)?\s*){1,8}\(|\\.|[^]/gi;

/** The EQ field is how Word 97 and RTF write furigana and simple formulas, such as `\f(1,2)`. */
export function parseEquationField(instruction: string): Replacement {
  const [, reading, base] = RUBY.exec(instruction) ?? [];
  if (base !== undefined && instruction.includes('\\*')) return { text: base, reading };
  const code = instruction.replace(/\\\*\s*(?:"[^"]*"|\w+)/g, '');
  // The list separator of the writer's locale parts the arguments.
  const separator = code.includes(';') ? ';' : ',';
  const tokens = (code.match(TOKEN) ?? []).reverse();
  return { text: readArguments(tokens, separator).join(separator), isEquation: true };
}

/** Takes tokens from the end of the list, up to the bracket that closes the arguments. */
function readArguments(tokens: string[], separator: string): string[] {
  const finished: string[] = [];
  let text = '';
  for (let token = tokens.pop(); token && token !== ')'; token = tokens.pop()) {
    if (token === separator) {
      finished.push(text);
      text = '';
    } else if (token === '(') text += `(${readArguments(tokens, separator).join(separator)})`;
    else if (/^\\[a-z].*\($/is.test(token))
      text += toLatex(token.toLowerCase(), readArguments(tokens, separator));
    else text += escapeLatex(token.slice(-1));
  }
  return [...finished, text];
}

function toLatex(switches: string, parts: string[]): string {
  const [first = '', second, third = ''] = parts;
  if (switches.includes('\\up')) return `^{${first}}`;
  if (switches.includes('\\do')) return `_{${first}}`;
  switch (switches[1]) {
    case 'f':
      return `\\frac{${first}}{${second ?? ''}}`;
    case 'r':
      return first && second ? `\\sqrt[${first}]{${second}}` : `\\sqrt{${second ?? first}}`;
    case 's':
      return second === undefined ? `^{${first}}` : `^{${first}}_{${second}}`;
    case 'i': {
      const product = switches.includes('\\pr') ? '∏' : '∫';
      return `${switches.includes('\\su') ? '∑' : product}_{${first}}^{${second ?? ''}} ${third}`;
    }
    case 'b':
      return `(${parts.join(', ')})`;
    case 'x':
      return switches.includes('\\to') ? `\\overline{${first}}` : first;
    default:
      return parts.join(' ');
  }
}
