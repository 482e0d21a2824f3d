import { formatNumber } from './number-format.js';

it.each([
  [0.045, '0.0%', '4.5%'],
  [1899.5, '#,##0.00 [$€-407]', '1,899.50 €'],
  [-1234, '_($* #,##0_);_($* (#,##0)', '$(1,234)'],
  [-12.5, '0.00;[Red]0.00', '-12.50'],
  [-9, '0.00;[Red]#,##0.00', '-9.00'],
  [-12.5, '0.00" CR";0.00" DR"', '12.50 DR'],
  [0.1 + 0.2, 'General', '0.3'],
  [123456789012345, 'General', '123456789012345'],
  ['12345678901234567891', '0', '12345678901234567891'],
  [-123456789012345, 'General" m"', '-123456789012345 m'],
  [1.5, '[h]:mm', '36:00'],
  [45000, 'd mmm yyyy', '15 Mar 2023'],
  [7, ';;;', ''],
  [7, '"unclosed', '7'],
])('shows %s in the format %s as %s', (value, pattern, shown) => {
  expect(formatNumber(value, pattern)).toBe(shown);
});

it('counts dates from 1904 where the workbook does, but not durations', () => {
  expect(formatNumber(0, 'yyyy-mm-dd', true)).toBe('1904-01-01');
  expect(formatNumber(1.5, '[h]:mm', true)).toBe('36:00');
});
