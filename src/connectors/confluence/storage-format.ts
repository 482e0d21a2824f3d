import {
  findAll,
  parseHtml,
  textContent,
  type HtmlElement,
  type HtmlNode,
} from '../../sdk/text/html-tree.js';
import { caption, codeBlock, escapeHtml, link, tag, task } from '../../sdk/records/markup.js';

export interface Surroundings {
  siteUrl: string;
  spaceKey: string;
  /** Display names by account id or user key. */
  people: Map<string, string>;
}

const PANELS = new Set(['info', 'note', 'tip', 'warning', 'panel']);
const UNSHOWN = new Set(['ac:parameter', 'ac:placeholder', 'ac:adf-attribute', 'ac:adf-fallback']);
const EMPTY_TAGS = new Set(['br', 'hr', 'col', 'img']);

function findChild(parent: HtmlElement, matches: (child: HtmlElement) => boolean) {
  return parent.children.find((child) => typeof child !== 'string' && matches(child)) as
    HtmlElement | undefined;
}

const named = (parent: HtmlElement, name: string) =>
  findChild(parent, (child) => child.name === name);
const personIn = ({ attributes }: HtmlElement) =>
  attributes['ri:account-id'] ?? attributes['ri:userkey'] ?? '';

/** Confluence's XHTML, whose macros, links and tasks are elements of its own. */
export class StorageFormat {
  private readonly root: HtmlElement;

  constructor(storage: string) {
    this.root = parseHtml(storage);
  }

  mentionedPeople(): string[] {
    return findAll(this.root, ({ name }) => name === 'ri:user')
      .map(personIn)
      .filter(Boolean);
  }

  toHtml(around: Surroundings): string {
    return inner(this.root, around);
  }
}

function inner(parent: HtmlElement | undefined, around: Surroundings): string {
  return (parent?.children ?? []).map((child) => htmlOf(child, around)).join('');
}

function macroHtml(macro: HtmlElement, around: Surroundings): string {
  const name = macro.attributes['ac:name'] ?? '';
  function parameter(wanted: string) {
    const found = findChild(
      macro,
      (child) => child.name === 'ac:parameter' && child.attributes['ac:name'] === wanted,
    );
    return found && textContent(found).trim();
  }
  const title = parameter('title');
  const plain = named(macro, 'ac:plain-text-body');
  const rich = inner(named(macro, 'ac:rich-text-body'), around);

  if (plain) return caption(title) + codeBlock(textContent(plain), parameter('language'));
  if (PANELS.has(name)) {
    return tag('blockquote', caption(title ?? (name === 'panel' ? undefined : name)) + rich);
  }
  if (name === 'status') return tag('strong', escapeHtml(title ?? ''));
  if (name === 'jira') return escapeHtml(parameter('key') ?? '');
  if (rich) return caption(title) + tag('div', rich);
  // Of the rest, some point at a page or file. Others, like a table of contents, hold nothing.
  const [target] = findAll(macro, (child) =>
    ['ri:page', 'ri:attachment', 'ri:url'].includes(child.name),
  );
  return target ? tag('p', targetHtml(target, '', around)) : '';
}

function targetHtml(target: HtmlElement | undefined, label: string, around: Surroundings): string {
  if (!target) return label;
  const { name, attributes } = target;
  if (name === 'ri:user') return escapeHtml(`@${around.people.get(personIn(target)) ?? 'unknown'}`);
  if (name === 'ri:url') return link(attributes['ri:value'], label);
  if (name === 'ri:attachment') {
    return label || escapeHtml(`(attachment: ${attributes['ri:filename']})`);
  }
  const title = attributes['ri:content-title'];
  const space = attributes['ri:space-key'] ?? around.spaceKey;
  const text = label || escapeHtml(title ?? space);
  if (name !== 'ri:page' || !title) return text;
  return link(
    `${around.siteUrl}/display/${encodeURIComponent(space)}/${encodeURIComponent(title)}`,
    text,
  );
}

function htmlOf(node: HtmlNode, around: Surroundings): string {
  if (typeof node === 'string') return escapeHtml(node);
  const { name, attributes } = node;
  if (UNSHOWN.has(name)) return '';
  const target = findChild(node, (child) => child.name.startsWith('ri:'));

  switch (name) {
    case 'ac:structured-macro':
    case 'ac:macro':
      return macroHtml(node, around);
    case 'ac:link': {
      const label = named(node, 'ac:link-body') ?? named(node, 'ac:plain-text-link-body');
      return targetHtml(
        target,
        inner(label, around) || escapeHtml(attributes['ac:anchor'] ?? ''),
        around,
      );
    }
    case 'ac:image':
      return targetHtml(target, escapeHtml(attributes['ac:alt'] ?? ''), around);
    case 'ac:task-list':
      return tag('ul', inner(node, around));
    case 'ac:task': {
      const isDone = inner(named(node, 'ac:task-status'), around).trim() === 'complete';
      return task(isDone, inner(named(node, 'ac:task-body'), around));
    }
    case 'ac:emoticon':
      return escapeHtml(attributes['ac:emoji-fallback'] ?? `:${attributes['ac:name']}:`);
    case 'ac:layout-cell':
    case 'ac:adf-content':
      return tag('div', inner(node, around));
    case 'time':
      return escapeHtml(attributes.datetime ?? textContent(node));
  }
  if (name.includes(':')) return inner(node, around);
  const html = tag(name, inner(node, around), attributes);
  return EMPTY_TAGS.has(name) ? html.slice(0, -`</${name}>`.length) : html;
}
