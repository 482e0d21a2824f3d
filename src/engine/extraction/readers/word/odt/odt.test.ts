import { odtWith } from '../../../../../../test/support/generated-word.js';
import { read } from './odt.js';

const paragraph = (content) => `<text:p>${content}</text:p>`;
const DELETION = `<text:tracked-changes><text:changed-region text:id="c"><text:deletion>${paragraph('30')}</text:deletion></text:changed-region></text:tracked-changes>`;

it.each([
  [
    'leaves out a deletion that is kept in place',
    DELETION +
      paragraph(
        '<text:change-start text:change-id="c"/>30<text:change-end text:change-id="c"/>45 days',
      ),
    '45 days',
  ],
  [
    'leaves out hidden sections, paragraphs and fields',
    `<text:section text:display="none">${paragraph('a')}</text:section>` +
      paragraph('<text:hidden-paragraph text:is-hidden="true"/>b') +
      paragraph('Shown<text:hidden-text text:is-hidden="true">c</text:hidden-text>'),
    'Shown',
  ],
  [
    'reads the controls of a form where they are drawn',
    '<office:forms><form:form><form:checkbox form:id="a" form:label="Smoker" form:current-state="checked"/>' +
      '<form:listbox form:id="b"><form:option form:label="Surgery"/><form:option form:label="Cardiology" form:current-selected="true"/></form:listbox></form:form></office:forms>' +
      paragraph('<draw:control draw:control="a"/>') +
      paragraph('Ward:<draw:control draw:control="b"/>'),
    '☒ Smoker\n\nWard: Cardiology',
  ],
  [
    'reads the text of shapes in a group',
    paragraph(`Plan<draw:g><draw:custom-shape>${paragraph('Exit')}</draw:custom-shape></draw:g>`),
    'Plan\n\nExit',
  ],
])('%s', (_, text, markdown) => {
  expect(read(odtWith(text))).toEqual({ markdown, warnings: [] });
});

it('warns of an embedded object', () => {
  const { warnings } = read(
    odtWith(paragraph('<draw:frame><draw:object xlink:href="./Object 1"/></draw:frame>')),
  );

  expect(warnings).toEqual([
    { code: 'unread_part', message: 'An embedded object (Object 1) could not be read.' },
  ]);
});

it('refuses an encrypted file', () => {
  const file = odtWith('', { 'META-INF/manifest.xml': '<manifest:encryption-data/>' });

  expect(() => read(file)).toThrow('needs a password');
});

it('refuses a row that is repeated a billion times', () => {
  const row = `<table:table-row table:number-rows-repeated="1000000000"><table:table-cell>${paragraph('a')}</table:table-cell></table:table-row>`;

  expect(() => read(odtWith(`<table:table>${row}</table:table>`))).toThrow('5,000,000 table cells');
});
