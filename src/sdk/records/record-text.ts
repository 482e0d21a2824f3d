import { htmlToMarkdown } from '../text/html-to-markdown.js';
import { escapeMarkdown } from '../text/markdown.js';
import { isFieldPath, isRecord, valueAt } from '../../base/field-path.js';
import { isHtml } from './unlabelled-html.js';

const PROSE_NAME = /^(body|content|text|description|summary|html|markdown|message|answer)/i;
const PLACEHOLDER = /\{\{([^{}]+)\}\}|\{([\w@$][\w@$.[\]*-]*)\}/g;
const LONGEST_INLINE = 200;

type Field = [name: string, value: unknown];

export function isScalar(value: unknown): value is string | number | boolean {
  return ['string', 'number', 'boolean'].includes(typeof value);
}

function isBlank(value: unknown): boolean {
  if (typeof value === 'string') return value.trim() === '';
  if (typeof value === 'object' && value !== null) return Object.values(value).every(isBlank);
  return value === null || value === undefined;
}

/** WordPress wraps its HTML as `{ rendered, protected }`. */
export function unwrapped(value: unknown): unknown {
  return isRecord(value) && typeof value.rendered === 'string' ? value.rendered : value;
}

function isProse(name: string, value: unknown): boolean {
  if (typeof value !== 'string') return false;
  if (PROSE_NAME.test(name) && !/(type|id|url)$/i.test(name)) return true;
  return value.length > LONGEST_INLINE || value.includes('\n');
}

/** `first_name` and `firstName` both read `First name`. */
function labelOf(name: string): string {
  const words = name.replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (capital) => ` ${capital.toLowerCase()}`);
  const label = words.replaceAll('_', ' ').trim() || name;
  return escapeMarkdown(label.charAt(0).toUpperCase() + label.slice(1));
}

const indented = (text: string) => text.replace(/\n(?=.)/g, '\n  ');

/** Writes the values of records as Markdown. Links in HTML are resolved against `baseUrl`. */
export class RecordText {
  constructor(private readonly baseUrl?: string) {}

  /** Text as it is, HTML as Markdown, and anything nested as a list. */
  value(wrapped: unknown): string {
    const value = unwrapped(wrapped);
    if (isBlank(value)) return '';
    if (typeof value === 'string' && isHtml(value)) {
      return htmlToMarkdown(value, { baseUrl: this.baseUrl }).trim();
    }
    if (isScalar(value)) return String(value).trim();
    if (!Array.isArray(value)) return this.list(Object.entries(value as object));

    const entries = value.filter((entry) => !isBlank(entry));
    const texts = entries.map((entry) => this.value(entry));
    if (!entries.every(isScalar)) {
      // An entry's first field is its bullet, and its other fields hang below that.
      return texts.map((text) => `- ${indented(text.replace(/^- /, ''))}`).join('\n');
    }
    const areWords = texts.every((text) => text.length <= 60 && !text.includes('\n'));
    return texts.join(areWords ? ', ' : '\n\n');
  }

  /** A whole record: its prose first, then its short fields as a list. */
  record(fields: Field[]): string {
    const filled = fields
      .map(([name, value]): Field => [name, unwrapped(value)])
      .filter(([, value]) => !isBlank(value));
    const prose = filled.filter(([name, value]) => isProse(name, value));
    const facts = filled.filter(([name, value]) => !isProse(name, value));
    if (prose.length === 1) return paragraphs([this.value(prose[0]?.[1]), this.list(facts)]);
    const sections = prose.map(([name, value]) => `## ${labelOf(name)}\n\n${this.value(value)}`);
    return paragraphs([this.list(facts), ...sections]);
  }

  /** Values are never read as templates themselves. */
  template(template: string, record: unknown): string {
    return template.replace(PLACEHOLDER, (spelled, double?: string, single?: string) => {
      const path = double?.trim() ?? single ?? '';
      return isFieldPath(path) ? this.value(valueAt(record, path)) : spelled;
    });
  }

  private list(fields: Field[]): string {
    const lines = fields
      .filter(([, value]) => !isBlank(value))
      .map(([name, value]) => {
        const text = this.value(value);
        return `- ${labelOf(name)}:${indented(text.startsWith('- ') ? `\n${text}` : ` ${text}`)}`;
      });
    return lines.join('\n');
  }
}

export function paragraphs(parts: string[]): string {
  return parts.filter(Boolean).join('\n\n');
}

export function pathsInTemplate(template: string): string[] {
  const paths = [...template.matchAll(PLACEHOLDER)].map(
    (match) => match[1]?.trim() ?? match[2] ?? '',
  );
  return paths.filter(isFieldPath);
}
