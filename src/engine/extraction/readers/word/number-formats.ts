const LATIN = 'abcdefghijklmnopqrstuvwxyz';
const RUSSIAN = 'абвгдежзиклмнопрстуфхцчшщыэюя';

/** After its last letter an alphabet starts again with each letter doubled. */
const ALPHABETS = new Map([
  ['lowerLetter', LATIN],
  ['upperLetter', LATIN.toUpperCase()],
  ['russianLower', RUSSIAN],
  ['russianUpper', RUSSIAN.toUpperCase()],
  ['hebrew2', 'אבגדהוזחטיכלמנסעפצקרשת'],
  ['arabicAlpha', 'أبتثجحخدذرزسشصضطظعغفقكلمنهوي'],
  ['arabicAbjad', 'أبجدهوزحطيكلمنسعفصقرشتثخذضظغ'],
  [
    'aiueoFullWidth',
    'アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワヲン',
  ],
  [
    'irohaFullWidth',
    'イロハニホヘトチリヌルヲワカヨタレソツネナラムウヰノオクヤマケフコエテアサキユメミシヱヒモセス',
  ],
  ['ganada', '가나다라마바사아자차카타파하'],
  ['ideographTraditional', '甲乙丙丁戊己庚辛壬癸'],
  ['decimalEnclosedCircle', '①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳'],
]);

const ROMAN = Object.entries({
  M: 1000,
  CM: 900,
  D: 500,
  CD: 400,
  C: 100,
  XC: 90,
  L: 50,
  XL: 40,
  X: 10,
  IX: 9,
  V: 5,
  IV: 4,
  I: 1,
});
const ORDINAL_ENDINGS: Record<string, string> = { one: 'st', two: 'nd', few: 'rd' };
const MAX_SPELLED = 3999;

/** The codes of doc and RTF. */
const FORMAT_BY_CODE: Record<number, string> = {
  1: 'upperRoman',
  2: 'lowerRoman',
  3: 'upperLetter',
  4: 'lowerLetter',
  5: 'ordinal',
  11: 'japaneseCounting',
  18: 'decimalEnclosedCircle',
  20: 'aiueoFullWidth',
  21: 'irohaFullWidth',
  22: 'decimalZero',
  23: 'bullet',
  24: 'ganada',
  30: 'ideographTraditional',
  37: 'chineseCounting',
  39: 'chineseCountingThousand',
  46: 'arabicAlpha',
  47: 'hebrew2',
  48: 'arabicAbjad',
  58: 'russianLower',
  59: 'russianUpper',
  255: 'none',
};

export function findFormat(code: number): string {
  return FORMAT_BY_CODE[code] ?? 'decimal';
}

/** A format that is not known gives digits. */
export function formatNumber(value: number, format = 'decimal'): string {
  if (format === 'none' || format === 'bullet') return '';
  if (format === 'decimalZero') return String(value).padStart(2, '0');
  if (value < 1 || value > MAX_SPELLED) return String(value);
  if (format === 'upperRoman') return toRoman(value);
  if (format === 'lowerRoman') return toRoman(value).toLowerCase();
  if (format === 'ordinal') {
    const rule = new Intl.PluralRules('en', { type: 'ordinal' }).select(value);
    return `${value}${ORDINAL_ENDINGS[rule] ?? 'th'}`;
  }
  if (/^(chinese|japanese|taiwanese)Counting/.test(format) && value < 100) return toHan(value);
  const letters = ALPHABETS.get(format) ?? '';
  const rounds = Math.ceil(value / letters.length);
  if (!letters || (rounds > 1 && format.startsWith('decimal'))) return String(value);
  return letters.charAt((value - 1) % letters.length).repeat(rounds);
}

function toRoman(value: number): string {
  let rest = value;
  let numeral = '';
  for (const [letters, worth] of ROMAN) {
    numeral += letters.repeat(Math.floor(rest / worth));
    rest %= worth;
  }
  return numeral;
}

function toHan(value: number): string {
  const digit = (number: number) => '一二三四五六七八九'.charAt(number - 1);
  const tens = Math.floor(value / 10);
  return `${tens > 1 ? digit(tens) : ''}${tens > 0 ? '十' : ''}${digit(value % 10)}`;
}
