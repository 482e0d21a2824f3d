import { parseEquationField, type Replacement } from './equation-field.js';

export interface FieldMeaning {
  link?: string;
  isPageNumber?: boolean;
  /** What the field stands for, where neither its result nor its instruction holds that. */
  unread?: { kind: string; name?: string };
  /** What Word shows for a field that stores no result. */
  replacement?: Replacement;
}

export const EMBEDDED_OBJECT = 'An embedded object';

export function toCheckbox(isTicked: boolean): string {
  return isTicked ? '☒' : '☐';
}

/** What a field's instruction adds to the result that the file stores. */
export function interpretField(instruction: string, answer: string | undefined): FieldMeaning {
  if (answer !== undefined) return { replacement: { text: answer } };
  const [, name = '', rest = ''] = /^\s*(\w+)([^]*)/.exec(instruction) ?? [];
  const words = Array.from(rest.matchAll(/"([^"]*)"|\S+/g), ([word, quoted]) => quoted ?? word);
  const option = (flag: string) =>
    words.includes(flag) ? words[words.indexOf(flag) + 1] : undefined;

  switch (name.toUpperCase()) {
    case 'HYPERLINK': {
      const address = words.find(
        (word, at) => !/^\\\w$/.test(word) && !/^\\[lot]$/.test(words[at - 1] ?? ''),
      );
      return { link: toLink(address?.replaceAll('\\\\', '\\'), option('\\l')) };
    }
    case 'PAGE':
    case 'NUMPAGES':
    case 'SECTIONPAGES':
      return { isPageNumber: true };
    case 'EMBED':
    case 'CONTROL':
      return { unread: { kind: EMBEDDED_OBJECT, name: /^\s*([\w.]*)/.exec(rest)?.[1] } };
    case 'FORMCHECKBOX':
      return { unread: { kind: 'The state of a checkbox' } };
    case 'SYMBOL':
      return { replacement: { text: String.fromCharCode(Number(words[0])), font: option('\\f') } };
    case 'MACROBUTTON':
    case 'GOTOBUTTON':
      return { replacement: { text: words.slice(1).join(' ') } };
    case 'EQ':
      return { replacement: parseEquationField(rest) };
    default:
      return {};
  }
}

export function toLink(address: string | undefined, anchor?: string): string | undefined {
  return `${address ?? ''}${anchor ? `#${anchor}` : ''}` || undefined;
}

/** A form field as doc and RTF store it. */
export interface FormField {
  type: number;
  result: number | undefined;
  defaultResult: number;
  entries: string[];
}

const CHECKBOX = 1;
export const DROP_DOWN = 2;
const NO_RESULT = 25;

/** Undefined for a text field, whose answer is the field's result. */
export function chooseAnswer({
  type,
  result = NO_RESULT,
  defaultResult,
  entries,
}: FormField): string | undefined {
  const value = result === NO_RESULT ? defaultResult : result;
  if (type === CHECKBOX) return toCheckbox(value !== 0);
  return type === DROP_DOWN ? entries[value] : undefined;
}
