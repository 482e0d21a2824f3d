import { formatMegabytes } from './megabytes.js';

it.each([
  [104_857_600, '100 MB'],
  [2 ** 31, '2048 MB'],
  [104_858, '0.1 MB'],
  [99_999, '99999 bytes'],
  [1, '1 byte'],
])('writes a limit of %i bytes as %s', (bytes, text) => {
  expect(formatMegabytes(bytes)).toBe(text);
});
