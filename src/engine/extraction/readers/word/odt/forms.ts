import { childElements, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { allText, attribute, findChildren } from '../../office/elements.js';
import { toCheckbox } from '../fields.js';
import type { ParagraphBuilder } from '../paragraph-builder.js';
import type { TextStyle } from '../spans.js';

/** Controls are defined at the start of the text, and drawn where they stand. */
export function collectAnswers(forms: XmlElement, answers: Map<string | undefined, string>): void {
  for (const child of childElements(forms)) {
    if (child.name === 'form') collectAnswers(child, answers);
    else answers.set(attribute(child, 'id'), toAnswer(child));
  }
}

function toAnswer(control: XmlElement): string {
  const current = (name: string) =>
    attribute(control, `current-${name}`) ?? attribute(control, name);
  const label = attribute(control, 'label') ?? '';
  switch (control.name) {
    case 'checkbox':
      return `${toCheckbox(current('state') === 'checked')} ${label}`.trim();
    case 'radio':
      return `${toCheckbox(current('selected') === 'true')} ${label}`.trim();
    case 'listbox': {
      const options = findChildren(control, 'option');
      const having = (name: string) =>
        options.filter((option) => attribute(option, name) === 'true');
      const chosen =
        having('current-selected').length > 0 ? having('current-selected') : having('selected');
      return chosen.map((option) => attribute(option, 'label') ?? allText(option)).join(', ');
    }
    case 'password':
    case 'hidden':
      return '';
    default:
      return current('value') ?? (label || findChildren(control, 'p').map(allText).join('\n'));
  }
}

/** LibreOffice keeps the form fields of Word as marks with parameters. */
export function readFieldmark(mark: XmlElement, style: TextStyle, builder: ParagraphBuilder): void {
  if (mark.name !== 'fieldmark-end') {
    builder.beginField(style);
    builder.setAnswer(findAnswer(mark));
    builder.beginFieldResult();
  }
  if (mark.name !== 'fieldmark-start') builder.endField();
}

function findAnswer(mark: XmlElement): string | undefined {
  const values = (name: string) =>
    findChildren(mark, 'param')
      .filter((parameter) => attribute(parameter, 'name') === name)
      .map((parameter) => attribute(parameter, 'value'));
  if (attribute(mark, 'type')?.endsWith('FORMCHECKBOX'))
    return toCheckbox(values('Checkbox_Checked')[0] === 'true');
  return values('Dropdown_ListEntry')[Number(values('Dropdown_Selected')[0] ?? 0)];
}
