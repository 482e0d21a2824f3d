import { storable } from './storable.js';

test('data that PostgreSQL takes is left as it is', () => {
  const data = { title: 'Grüße 👋', list: [1, null, { escape: '\\u0000' }] };
  expect(storable(data)).toBe(data);
});

test.each([
  [{ list: [{ text: 'a\0b' }] }, { list: [{ text: 'a\uFFFDb' }] }],
  [{ 'a\ud83d': 1 }, { 'a\uFFFD': 1 }],
])('NUL and lone surrogates are replaced in values and in names: %j', (data, repaired) => {
  expect(storable(data)).toEqual(repaired);
});
