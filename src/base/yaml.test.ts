import { parseYaml, toYaml } from './yaml.js';

it('names the line of an error without quoting it', () => {
  expect(() => parseYaml('a: 1\na: hunter2')).toThrow(/^duplicated mapping key at line 2$/);
});

it('reads an empty text as null, and keeps dates and "no" as text', () => {
  expect(parseYaml('# nothing')).toBeNull();
  expect(parseYaml('[2020-01-02, no]')).toEqual(['2020-01-02', 'no']);
});

it('takes a closing bracket right below its key, and leaves one in a text where it is', () => {
  const text = 'a:\r\n  b: [\r\n    1\r\n  ]\r\nc: {\n  d: 2\n}\ne: |\n  [\n  ]\n';
  expect(parseYaml(text)).toEqual({ a: { b: [1] }, c: { d: 2 }, e: '[\n]\n' });
});

it('follows a document that declares YAML 1.1', () => {
  expect(parseYaml('%YAML 1.1\n---\na: yes')).toEqual({ a: true });
});

it('ignores a tag that it does not know, and refuses bytes', () => {
  const text = '{ a: !env 12, b: !list [1], c: !!python/dict { d: 2 } }';
  expect(parseYaml(text)).toEqual({ a: '12', b: [1], c: { d: 2 } });
  expect(() => parseYaml('a: !!binary aGk=')).toThrow(/binary.* at line 1$/);
});

it('keeps raw control characters in every kind of text', () => {
  const text = 'a\x01: x\x90\nb: "\x1b"\nc: !tag \'\x1f\'\nd: |\n  x\fy\n';
  expect(parseYaml(text)).toEqual({ 'a\x01': 'x\x90', b: '\x1b', c: '\x1f', d: 'x\fy\n' });
});

it('refuses aliases that multiply or lead into themselves', () => {
  const levels = Array.from({ length: 40 }, (_, n) => `- &a${n + 1} [*a${n}, *a${n}]`);
  expect(() => parseYaml(['- &a0 x', ...levels].join('\n'))).toThrow('too many values');
  expect(() => parseYaml('&a [*a]')).toThrow('too many values');
});

it('reads back what it writes, less the fields that are undefined', () => {
  const value = { token: '${TOKEN}', port: '80', text: 'a\n b\n', unset: undefined };
  expect(parseYaml(toYaml(value))).toEqual(value);
});
