import { format, getFormatDateInfo, isDateFormat, isValidFormat } from 'numfmt';

const ISO_DATE = 'yyyy-mm-dd';
const DAYS_FROM_1900_TO_1904 = 1462;
/** As many as a spreadsheet keeps. Digits beyond them are the noise of binary fractions. */
const SIGNIFICANT_DIGITS = 15;
const MAX_CACHED_PATTERNS = 1000;

/**
 * The formats that files name by number alone. Short dates and currency signs follow the
 * reader's own computer, so dates are ISO 8601 and no currency is guessed.
 */
const BUILT_IN = new Map<number, string>([
  ...numbered(1, ['0', '0.00', '#,##0', '#,##0.00']),
  ...[5, 37, 41].flatMap((first) =>
    numbered(first, [
      '#,##0;(#,##0)',
      '#,##0;(#,##0)',
      '#,##0.00;(#,##0.00)',
      '#,##0.00;(#,##0.00)',
    ]),
  ),
  ...numbered(9, ['0%', '0.00%', '0.00E+00', '# ?/?', '# ??/??', ISO_DATE, 'd-mmm-yy', 'd-mmm']),
  ...numbered(17, ['mmm-yy', 'h:mm AM/PM', 'h:mm:ss AM/PM', 'h:mm', 'h:mm:ss', `${ISO_DATE} h:mm`]),
  ...numbered(45, ['mm:ss', '[h]:mm:ss', 'mm:ss.0', '##0.0E+0']),
  // East Asian and Thai dates and times.
  ...[
    27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58, 71, 72, 73, 74, 81,
  ].flatMap((id) => numbered(id, [ISO_DATE])),
  ...numbered(32, ['h:mm', 'h:mm:ss']),
]);

function numbered(first: number, patterns: string[]): [number, string][] {
  return patterns.map((pattern, index) => [first + index, pattern]);
}

export function findPattern(id: number, custom: ReadonlyMap<number, string>): string {
  return custom.get(id) ?? BUILT_IN.get(id) ?? '';
}

/** A number as its cell shows it, were the column wide enough. A string is a number as XML spells it. */
export function formatNumber(stored: number | string, pattern: string, is1904 = false): string {
  const value = Number(stored);
  if (stored === '' || !Number.isFinite(value)) return String(stored);
  const { code, hasDay, isPlain } = preparePattern(pattern);
  const isLongInteger =
    Math.abs(value) >= 10 ** SIGNIFICANT_DIGITS && /^-?\d+$/.test(String(stored));
  if (isLongInteger && (isPlain || /^[0#]+$/.test(code))) return String(stored);
  if (isPlain) return toGeneral(value);

  const serial = is1904 && hasDay ? value + DAYS_FROM_1900_TO_1904 : value;
  const spelled = code.replace(/general/gi, () => `"${toGeneral(Math.abs(value))}"`);
  const text = format(spelled, serial, { throws: false, nbsp: false })
    .trim()
    .replace(/ {2,}/g, ' ');
  if (/^#+$/.test(text)) return toGeneral(value);
  return value < 0 && hasLostSign(text, code) ? `-${text}` : text;
}

/** A format's fourth section adds to a text, or hides it. */
export function formatText(markdown: string, pattern: string): string {
  if (!pattern.includes(';') && !/.@|@./.test(pattern)) return markdown;
  if (!isValidFormat(pattern)) return markdown;
  return format(pattern, markdown, { throws: false, nbsp: false }).trim();
}

/** Unlike a narrow column, this never turns a long id into 1.23457E+14. */
function toGeneral(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(SIGNIFICANT_DIGITS)));
}

/** Some formats tell a negative number by its colour alone, which text does not have. */
function hasLostSign(text: string, pattern: string): boolean {
  if (!/[1-9]/.test(text) || /[-−(]/.test(text)) return false;
  const [positive = '', negative = positive] = pattern
    .replace(/\[[^\]$]*\]|_.|\\? |[0#?,.]/g, '')
    .split(';');
  return positive === negative;
}

const prepared = new Map<string, { code: string; hasDay: boolean; isPlain: boolean }>();

function preparePattern(pattern: string) {
  let found = prepared.get(pattern);
  if (found) return found;
  const isPlain = /^(?:general|@|)$/i.test(pattern) || !isValidFormat(pattern);
  const isDate = !isPlain && isDateFormat(pattern);
  const parts = isDate ? getFormatDateInfo(pattern) : undefined;
  found = {
    // The locale of a currency sign does not choose the decimal mark.
    code: isDate
      ? pattern
      : pattern.replace(/\[\$([^\]-]*)-[^\]]*\]/g, '[$$$1]').replaceAll('[$]', ''),
    hasDay: Boolean(parts && (parts.year || parts.month || parts.day)),
    isPlain,
  };
  if (prepared.size >= MAX_CACHED_PATTERNS) prepared.clear();
  prepared.set(pattern, found);
  return found;
}
