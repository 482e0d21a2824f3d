import fc from 'fast-check';
import { formatTime } from '../time/format-time.js';
import { parseTime, tryParseTime } from '../time/parse-time.js';
import { readLiteral } from '../values/literal.js';
import { repr } from '../values/python-text.js';
import { copy } from '../values/value.js';
import { Template } from './template.js';

const record = {
  id: 7,
  name: 'Ada Byron',
  tags: ['b', 'a', 'B'],
  none: null,
  price: 2.5,
  links: [
    { rel: 'self', n: 1 },
    { rel: 'next', n: 2 },
  ],
};

const template = (source: string, compiled = new Map()) =>
  new Template(source, {
    variables: { config: { key: 'k' } },
    compiled,
    errorAt: (message) => new Error(message),
  });
const render = (source: string, scope = {}) => template(source).verbatim({ record, ...scope });

/** The outputs are those of Jinja2 3.1.6. */
const AS_IN_JINJA = [
  [
    '{{ record }}',
    "{'id': 7, 'name': 'Ada Byron', 'tags': ['b', 'a', 'B'], 'none': None, 'price': 2.5, 'links': [{'rel': 'self', 'n': 1}, {'rel': 'next', 'n': 2}]}",
  ],
  [
    "{{ record.missing }}|{{ record['none'] }}|{{ record.get('missing') }}|{{ record.get('none', 1) }}",
    '|None|None|None',
  ],
  ["{{ 1 + 2 ~ 3 if false else 'x' ~ 1 * 2 }}", 'x2'],
  [
    '{{ 7 / 2 }} {{ 6 / 2 }} {{ -7 // 2 }} {{ -7 % 3 }} {{ 2 ** 70 }} {{ 1e3 }} {{ 0.00001 }}',
    '3.5 3.0 -4 2 1180591620717411303424 1000.0 1e-05',
  ],
  [
    "{{ 1 < record.id < 5 }} {{ 1 == 1.0 }} {{ [1, {'a': 2}] == [1, {'a': 2}] }}",
    'False True True',
  ],
  ["{{ '' or [] or 'last' }} {{ 1 and {} }} {{ not record.tags }}", 'last {} False'],
  [
    "{{ 'a' in record.tags }} {{ 'id' in record }} {{ 'da' not in record.name }} {{ 1 in record.missing }}",
    'True True False False',
  ],
  [
    '{{ record.name[:3] }} {{ record.name[-5:] }} {{ record.tags[::-1] }} {{ record.name[4:0:-2] }} {{ record.tags[-1] }} {{ record.tags.0 }}',
    "Ada Byron ['B', 'a', 'b'] Ba B b",
  ],
  [
    "{{ 'a/b/c'.split('/', 1) }} {{ 'a/b/c'.rsplit('/', 1) }} {{ ' a  b '.split() }} {{ 'xxaxx'.strip('x') }}",
    "['a', 'b/c'] ['a/b', 'c'] ['a', 'b'] a",
  ],
  [
    "{{ '{}-{:03d}-{n:.2f}'.format('a', 5, n=2.5) }} {{ '%s has %05.1f%%' % ('it', 2.5) }} {{ '%02d' | format(3) }}",
    'a-005-2.50 it has 002.5% 03',
  ],
  ["{{ record.links | selectattr('rel', 'equalto', 'next') | map(attribute='n') | first }}", '2'],
  [
    "{{ record.tags | map('upper') | unique | join(',') }} {{ record.tags | sort }} {{ record.links | sum(attribute='n') }}",
    "B,A ['a', 'b', 'B'] 3",
  ],
  [
    "{{ record.missing | default('d') }} {{ '' | default('d', true) }} {{ record['none'] | default('d') }}",
    'd d None',
  ],
  [
    "{{ '12.7' | int }} {{ 'x' | int }} {{ '3' | float }} {{ 2.5 | round }} {{ 2.567 | round(2) }} {{ -3 | abs }}",
    '12 0 3.0 2.0 2.57 3',
  ],
  [
    "{{ {'b': \"it's\", 'a': [true, none, 'é<']} | tojson }}",
    '{"a": [true, null, "\\u00e9\\u003c"], "b": "it\\u0027s"}',
  ],
  ["{{ 'a b/c&d' | urlencode }} {{ {'q': 'a b', 'n': 1} | urlencode }}", 'a%20b/c%26d q=a+b&n=1'],
  [
    "{{ record.id is divisibleby 7 }} {{ record.id is in [7] }} {{ record['none'] is none }} {{ record.x is not defined }} {{ record is mapping }}",
    'True True True True True',
  ],
  [
    "{% for key, value in {'a': 1, 'b': 2}.items() if value > 0 %}{{ loop.index }}{{ key }}{{ ',' if not loop.last }}{% else %}none{% endfor %}",
    '1a,2b',
  ],
  [
    '{% set ns = namespace(total=0) %}{% for link in record.links %}{% set ns.total = ns.total + link.n %}{% endfor %}{{ ns.total }}',
    '3',
  ],
  ['{% set x = 1 %}{% for i in [1] %}{% set x = 2 %}{% endfor %}{{ x }}', '1'],
  [
    '{% set found = [] %}{% for tag in record.tags %}{% set _ = found.append(tag * 2) %}{% endfor %}{{ found }}',
    "['bb', 'aa', 'BB']",
  ],
  ['{% if record.id > 9 %}a{% elif record.id > 5 %}b{% else %}c{% endif %}', 'b'],
  ["a  {{- ' b ' -}}  c{# note #}{% raw %}{{ d }}{% endraw %}", 'a b c{{ d }}'],
  [
    "{{ {'a': {'b': 1}} }} {{ (1,) }} {{ [1, 2,] }} {{ '\\d\\t' | length }} {{ [\"it's\", 'a\\nb'] }}",
    "{'a': {'b': 1}} (1,) [1, 2] 3 [\"it's\", 'a\\nb']",
  ],
  [
    "{{ 'one two three four' | truncate(10, leeway=0) }} {{ '<b>a</b>  b' | striptags }} {{ record.name | replace('a', 'o') | title }}",
    'one... a b Ado Byron',
  ],
];

describe('templates', () => {
  it.each(AS_IN_JINJA)('renders %s as Jinja does', (source, output) => {
    expect(render(source)).toBe(output);
  });

  it.each([
    ["format_datetime('2024-02-29T23:30:00-01:00', '%Y-%m-%d %H:%M %z')", '2024-03-01 00:30 +0000'],
    ["format_datetime(1700000000, '%ms')", '1700000000000'],
    ["format_datetime('01/02/24', '%a %-d %B %Y', '%d/%m/%y')", 'Thu 1 February 2024'],
    ["str_to_datetime('2024-03-31') - duration('P1M')", '2024-02-29 00:00:00+00:00'],
    [
      "(str_to_datetime('2024-01-01T00:00:00.25Z') + duration('PT36H')).isoformat()",
      '2024-01-02T12:00:00.250000+00:00',
    ],
    ["timestamp('2024-01-01T00:00:00Z')", '1704067200.0'],
    ['(now_utc() - str_to_datetime(day_delta(-3))).days', '3'],
    ["max('2024-01', '2023-12') ~ min([3, 2])", '2024-012'],
    ["'abc' | hash('md5')", '900150983cd24fb0d6963f7d28e17f72'],
    ["'a:b' | base64encode | base64decode", 'a:b'],
    [String.raw`'<u?p=12>; rel' | regex_search('p=(?P<page>\d+)')`, '12'],
    [String.raw`'a-b' | regex_replace('(\w)-(\w)', '\\2\\1')`, 'ba'],
    ["sanitize_url('a b/c') ~ camel_case_to_snake_case('ItemId')", 'a+b%2Fcitem_id'],
  ])("gives Airbyte's %s", (expression, output) => {
    expect(render(`{{ ${expression} }}`)).toBe(output);
  });

  it.each([
    ['123', 123],
    ['True', true],
    ['true', 'true'],
    ['007', '007'],
    ['1,2', [1, 2]],
    ['2024-01-01', '2024-01-01'],
    ['9007199254740993', 9007199254740993n],
    ["{'a': [None, -1.5]}", { a: [null, -1.5] }],
    ['{{ 12 | string }}', '12'],
  ])('reads the output %s back as a Python literal', (source, value) => {
    expect(template(source).value()).toEqual(value);
  });

  it('keeps a token that looks like a number as it is', () => {
    for (const key of ['1e5', '1.10', '0x1f', '1_000', '1,2'])
      expect(template('{{ key }}').text({ key })).toBe(key);
  });

  it('reads back whatever data it prints', () => {
    const data = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.string({ unit: 'binary' }),
        fc.integer(),
        fc.constantFrom(null, true, 0.1, 1e-7),
        fc.array(tie('value')),
        fc.dictionary(fc.string(), tie('value')),
      ),
    })).value;
    fc.assert(
      fc.property(
        data,
        (value) => void expect(copy(readLiteral(repr(value)))).toEqual(copy(value)),
      ),
      { seed: 1, numRuns: 200 },
    );
  });

  it('takes a missing value for false in a condition, for None in a mapping, and for an error in text', () => {
    const missing = template('{{ config.a.b }}');
    expect([missing.holds(), missing.optional()]).toEqual([false, null]);
    expect(() => missing.text()).toThrow('Cannot read "b" of a missing value');
  });

  it('gives the template itself after a type error, as Airbyte does', () => {
    expect(template("{{ 1 + 'a' }}").value()).toBe("{{ 1 + 'a' }}");
  });

  it('compiles a source once', () => {
    const compiled = new Map();
    template('{{ 1 }}', compiled);
    const first = compiled.get('{{ 1 }}');
    template('{{ 1 }}', compiled);
    expect(first).toBeDefined();
    expect(compiled.get('{{ 1 }}')).toBe(first);
  });

  it.each([
    ['{{ record', '{{ is not closed'],
    ['{% if record %}', 'Expected {% endif %}'],
    ['{{ record | nope }}', 'no filter named nope'],
    ['{{ recrod }}', 'no variable named recrod'],
    ['{{ stream_state.x }}', 'Use stream_interval'],
  ])('names the errorAt in %s', (source, message) => {
    expect(() => render(source)).toThrow(message);
  });
});

describe('the sandbox', () => {
  it.each([
    'record.constructor',
    'record.__proto__',
    "record['toString']",
    'record.name.length',
    'record.tags.map',
    'now_utc().micros',
    "record.tags | map(attribute='constructor') | first",
  ])('shows nothing at %s', (expression) => {
    expect(render(`{{ (${expression}) is undefined }}`)).toBe('True');
  });

  it.each([
    '{{ process }}',
    '{{ globalThis }}',
    "{{ require('fs') }}",
    '{{ constructor() }}',
    '{{ 1 | constructor }}',
    "{% include 'a' %}",
    '{{ range(9) }}',
  ])('refuses %s', (source) => {
    expect(() => render(source)).toThrow(/There is no|not supported/);
  });

  it('changes neither its inputs nor a prototype', () => {
    expect(() => render("{{ config.update({'key': 'x'}) }}")).toThrow(
      'only the lists and dicts that it made',
    );
    expect(() => render('{% set record.id = 1 %}')).toThrow(
      'only the lists and dicts that it made',
    );
    expect(
      render("{% set d = {} %}{% set d.__proto__ = {'x': 1} %}{{ d }} {{ d.x is defined }}"),
    ).toBe("{'__proto__': {'x': 1}} False");
  });

  it.each([
    [
      'nested loops',
      '{% set l = [0] * 999 %}{% for a in l %}{% for b in l %}{% for c in l %}{% endfor %}{% endfor %}{% endfor %}',
      'steps',
    ],
    ['repeated text', "{{ 'x' * 1000000000 }}", 'longer than'],
    ['padding', "{{ 'x'.zfill(1000000000) }}", 'longer than'],
    ['doubled text', `{% set s = 'x' %}${'{% set s = s ~ s %}'.repeat(40)}`, 'longer than'],
    [
      'a list that shares its halves',
      `{% set l = [] %}${'{% set l = [l, l] %}'.repeat(60)}{{ l == l }}`,
      'steps',
    ],
    ['a tower of powers', '{{ 9 ** 999 ** 999 }}', 'too large'],
    ['deep nesting', `{{ ${'('.repeat(500)}1${')'.repeat(500)} }}`, 'nest deeper'],
    [
      'backtracking',
      `{{ '${'a'.repeat(50)}!' | regex_search('^(a+)+$') }}`,
      'regular expression ran',
    ],
  ])('stops %s', (_, source, message) => {
    expect(() => render(source)).toThrow(message);
  });
});

describe('times', () => {
  it.each(['%Y-%m-%dT%H:%M:%S.%f%z', '%epoch_microseconds', '%a, %d %b %Y %I:%M:%S.%f %p'])(
    'reads what it writes as %s',
    (format) => {
      const roundTrip = (micros: bigint) => {
        const time = parseTime(String(micros), '%epoch_microseconds');
        expect(parseTime(formatTime(time, format), format).micros).toBe(micros);
      };
      fc.assert(fc.property(fc.bigInt(-(10n ** 16n), 2n * 10n ** 17n), roundTrip), { seed: 1 });
    },
  );

  it('refuses a day that does not exist', () => {
    expect(tryParseTime('2023-02-29', '%Y-%m-%d')).toBeUndefined();
  });
});
