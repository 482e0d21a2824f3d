import { DateTime } from '../time/date-time.js';
import { Duration, modulo } from '../time/duration.js';
import { str } from '../values/python-text.js';
import { float, integer, isInteger, isList } from '../values/value.js';
import { asNumber } from './callable.js';
import { MissingValueError, TemplateError, WrongTypeError } from './errors.js';
import { percentFormat } from './formatting.js';
import { bounded, reserve } from './limits.js';

type Operator = (a: unknown, b: unknown) => unknown;

const MAX_INTEGER = 2n ** 1024n;
const isWhole = (value: unknown): value is number | bigint | boolean =>
  isInteger(value) || typeof value === 'boolean';

/** Integers stay exact, as in Python; anything else is a float. */
function numeric(
  exact: (a: bigint, b: bigint) => bigint,
  rough: (a: number, b: number) => number,
): Operator {
  return (a, b) => {
    if (a === undefined || b === undefined)
      throw new MissingValueError('A value to compute with is missing');
    if (!isWhole(a) || !isWhole(b)) return float(rough(asNumber(a), asNumber(b)));
    const result = exact(BigInt(a), BigInt(b));
    if (result > MAX_INTEGER || result < -MAX_INTEGER)
      throw new TemplateError('The number is too large');
    return integer(result);
  };
}

function divisor<T>(value: T): T {
  if (asNumber(value) === 0) throw new TemplateError('Division by zero');
  return value;
}

const sum = numeric(
  (a, b) => a + b,
  (a, b) => a + b,
);
const difference = numeric(
  (a, b) => a - b,
  (a, b) => a - b,
);
const product = numeric(
  (a, b) => a * b,
  (a, b) => a * b,
);
const quotient = numeric(
  (a, b) => (a - modulo(a, b)) / b,
  (a, b) => Math.floor(a / b),
);
const remainder = numeric(modulo, (a, b) => a - Math.floor(a / b) * b);
const power = numeric((a, b) => a ** b, Math.pow);

export function add(a: unknown, b: unknown): unknown {
  if (typeof a === 'string' && typeof b === 'string') return bounded(a + b);
  if (isList(a) && isList(b)) return bounded([...a, ...b]);
  if (b instanceof Duration && (a instanceof DateTime || a instanceof Duration)) return a.plus(b);
  if (a instanceof Duration && b instanceof DateTime) return b.plus(a);
  return sum(a, b);
}

function subtract(a: unknown, b: unknown): unknown {
  if (a instanceof DateTime && b instanceof DateTime) return new Duration(a.micros - b.micros);
  return b instanceof Duration ? add(a, b.times(-1)) : difference(a, b);
}

function repeat(value: string | unknown[], times: unknown): unknown {
  if (!isWhole(times))
    throw new WrongTypeError('Text and lists can only be multiplied by a whole number');
  const count = value.length === 0 ? 0 : Math.max(0, Number(times));
  reserve(value.length * count);
  return bounded(
    isList(value) ? Array.from({ length: count }, () => value).flat() : value.repeat(count),
  );
}

export function multiply(a: unknown, b: unknown): unknown {
  if (typeof a === 'string' || isList(a)) return repeat(a, b);
  if (a instanceof Duration) return a.times(asNumber(b));
  const isReversed = typeof b === 'string' || isList(b) || b instanceof Duration;
  return isReversed ? multiply(b, a) : product(a, b);
}

function raise(a: unknown, b: unknown): unknown {
  if (Math.abs(asNumber(b)) > 1024) throw new TemplateError('The exponent is too large');
  return asNumber(b) < 0 ? float(asNumber(a) ** asNumber(b)) : power(a, b);
}

/** From the loosest binding to the tightest. */
export const OPERATOR_LEVELS: Record<string, Operator>[] = [
  { '+': add, '-': subtract },
  { '~': (a, b) => bounded(str(a) + str(b)) },
  {
    '*': multiply,
    '/': (a, b) => float(asNumber(a) / asNumber(divisor(b))),
    '//': (a, b) => quotient(a, divisor(b)),
    '%': (a, b) => (typeof a === 'string' ? percentFormat(a, b) : remainder(a, divisor(b))),
  },
  { '**': raise },
];
