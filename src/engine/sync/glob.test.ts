import { globMatcher } from './glob.js';

it.each([
  ['Salaries (HR)', 'Salaries (HR)/2024.md', true],
  ['* (copy).md', 'a/handbook (copy).md', true],
  ['* (copy).md', 'handbook copy.md', false],
  ['a|b', 'a', false],
  ['c++ $1^.md', 'c++ $1^.md', true],
  ['+(a).md', 'a.md', false],
  ['"a".md', '"a".md', true],
  ['a/**/b', 'a/b', true],
  ['a/**/b', 'a/x/y/b/c', true],
  ['a/**/b', 'a/xb', false],
  ['a/x**b', 'a/x/b', false],
  ['./a/*.md', 'a/b.md', true],
  ['drafts/', 'drafts', false],
  ['?.md', '😀.md', true],
  ['a?b', 'a/b', false],
  ['[!a-c].md', 'b.md', false],
  ['[!a-c].md', 'd.md', true],
  ['[[:digit:]x].md', '7.md', true],
  ['a [final].md', 'a [final].md', true],
  ['\\*.md', 'a.md', false],
  ['\\*.md', '*.md', true],
  ['*.{md,{doc,xls}{,x}}', 'a.xlsx', true],
  ['{a/**/b,c}/d', 'a/b/d', true],
  ['*.@(md|txt)', 'a/b.txt', true],
  ['*.+(md|txt)', 'a.pdf', false],
  ['(hr|legal)/**', 'legal/a.pdf', true],
  ['Plan (A|B).md', 'Plan (A|B).md', true],
  ['\\(a|b)', 'a', false],
  ['v{1..3}', 'v2', true],
  ['{a},[b{', '{a},[b{', true],
])('the glob %j matches %j: %s', (glob, path, matches) => {
  expect(globMatcher([glob])(path)).toBe(matches);
});

it.each(['*(*).docx', `${'*a'.repeat(240)}b`, `${'{a,a}'.repeat(99)}b`, `${'**/a/'.repeat(99)}b`])(
  'comes to an end where backtracking would not (%#)',
  (glob) => {
    expect(['a'.repeat(1000), 'a/'.repeat(500)].filter(globMatcher([glob]))).toEqual([]);
  },
);
