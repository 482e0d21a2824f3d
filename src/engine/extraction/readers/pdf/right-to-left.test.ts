import { toReadingOrder } from './right-to-left.js';

/** `shown` lists the pieces as they stand on the page, from left to right. */
const read = (shown, isRightToLeft) =>
  toReadingOrder(
    shown.map((text) => ({ text })),
    isRightToLeft,
  ).map(({ text }) => text);

it('reads a right-to-left line from the right, and a Latin name in it from the left', () => {
  const shown = ['.', 'עולם', ' ', 'Windows', ' ', '11', ' ', 'שלום'];
  expect(read(shown, true)).toEqual(['שלום', ' ', 'Windows', ' ', '11', ' ', 'עולם', '.']);
});

it('reads a Hebrew phrase in an English line from the right', () => {
  const shown = ['say', ' ', 'עולם', ' ', 'שלום', ' ', 'twice'];
  expect(read(shown, false)).toEqual(['say', ' ', 'שלום', ' ', 'עולם', ' ', 'twice']);
});

it.each([
  ['shape', '(', ')'],
  ['meaning', ')', '('],
])('opens and closes brackets that are stored by their %s', (_, left, right) => {
  expect(read([left, '45', right, ' ', 'שלום'], true)).toEqual(['שלום', ' ', '(', '45', ')']);
});
