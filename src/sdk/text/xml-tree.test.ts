import { ownText, parseXmlListing } from './xml-tree.js';

const read = (xml: string) => [...parseXmlListing(xml, 'list', 'The server')].map(ownText);

it('gives every entry of a long listing whole', () => {
  const names = Array.from({ length: 9000 }, (_, index) => ` a & ${index}`);
  const entries = names.map((name) => `<d:entry>${name.replace('&', '&amp;')}<x/></d:entry>\n`);
  expect(read(`<d:list>${entries.join('')}</d:list>`)).toEqual(names);
});

it('refuses a listing that is cut at any place', () => {
  const xml = '<?xml version="1.0"?><list><entry>a<x/></entry><entry/></list>';
  expect(read(xml)).toEqual(['a', '']);
  for (let end = 0; end < xml.length; end += 1)
    expect(() => read(xml.slice(0, end))).toThrow('a whole <list> document');
});

it.each([
  '<html><entry/></html>',
  '<list><entry>a<entry>b</entry></list>',
  '<list><entry a=b/><entry>b</entry></list>',
  '<list></list><list><entry/></list>',
])('refuses the listing %s', (xml) => {
  expect(() => read(xml)).toThrow('a whole <list> document');
});
