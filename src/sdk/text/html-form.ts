import { findAll, textContent, type HtmlElement } from './html-tree.js';

const NO_ANSWER = new Set('hidden password submit reset button image file search'.split(' '));
/** Menus and tabs are often opened by a checkbox that the style sheet hides. */
const SWITCH = /toggle|dropdown|menu|tab(?:s|bed)?(?![a-z])/i;

/** What a form's `<input>` or `<select>` shows as its answer. Choices not taken are left out. */
export function fieldText(field: HtmlElement): string {
  const { value = '', checked, id = '', class: classes = '' } = field.attributes;
  if (field.name === 'select') {
    return findAll(field, ({ attributes }) => 'selected' in attributes)
      .map((option) => textContent(option).trim())
      .join(', ');
  }
  const type = field.attributes.type?.toLowerCase() ?? 'text';
  if (type !== 'checkbox' && type !== 'radio') return NO_ANSWER.has(type) ? '' : value;
  if (SWITCH.test(`${id} ${classes}`)) return '';
  return checked === undefined ? '☐' : '☒';
}
