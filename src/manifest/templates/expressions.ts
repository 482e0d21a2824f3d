import { readLiteral } from '../values/literal.js';
import { str, unescape } from '../values/python-text.js';
import { isTruthy, own, tuple, type Dict } from '../values/value.js';
import { multiply, OPERATOR_LEVELS } from './arithmetic.js';
import { invoke, type Callable } from './callable.js';
import { COMPARISONS } from './comparison.js';
import { TemplateError } from './errors.js';
import { named } from './filters.js';
import { spend } from './limits.js';
import { MACROS } from './macros.js';
import { getMember, sliceOf } from './members.js';
import { callMethod, changeable } from './methods.js';
import type { Tokens } from './tokens.js';

export type Variables = Map<string, unknown>;
export type Expression = (variables: Variables) => unknown;
type Arguments = (variables: Variables) => [values: unknown[], keywords: Dict];

const CONSTANTS: Dict = {
  true: true,
  True: true,
  false: false,
  False: false,
  none: null,
  None: null,
};
const AFTER_A_TEST = ['and', 'or', 'if', 'else', 'is', 'in', 'not'];
const MAX_DEPTH = 50;

const evaluateAll = (items: Expression[], variables: Variables) =>
  items.map((item) => item(variables));

/** Compiles Jinja expressions to closures, one method for each level of precedence. */
export class Expressions {
  /** Every variable that was read. */
  readonly names = new Set<string>();
  private depth = 0;

  constructor(private readonly tokens: Tokens) {}

  /** An expression, or a tuple without parentheses. */
  sequence(end: string): Expression {
    const first = this.expression();
    if (!this.tokens.take(',')) {
      this.tokens.expect(end);
      return first;
    }
    const items = [first, ...this.tokens.list(end, () => this.expression())];
    return (variables) => tuple(evaluateAll(items, variables));
  }

  expression(): Expression {
    if (++this.depth > MAX_DEPTH)
      throw new TemplateError(`Expressions nest deeper than ${MAX_DEPTH} levels`);
    let result = this.either();
    while (this.tokens.take('if')) {
      const [chosen, condition] = [result, this.either()];
      const otherwise = this.tokens.take('else') ? this.expression() : undefined;
      result = (variables) =>
        isTruthy(condition(variables)) ? chosen(variables) : otherwise?.(variables);
    }
    this.depth -= 1;
    return result;
  }

  either(): Expression {
    return this.logical('or', () => this.logical('and', () => this.negation()));
  }

  private logical(word: 'or' | 'and', operand: () => Expression): Expression {
    const first = operand();
    if (!this.tokens.take(word)) return first;
    const rest = this.logical(word, operand);
    return (variables) => {
      const value = first(variables);
      return isTruthy(value) === (word === 'or') ? value : rest(variables);
    };
  }

  private negation(): Expression {
    if (!this.tokens.take('not')) return this.comparison(this.binary(0));
    const operand = this.negation();
    return (variables) => !isTruthy(operand(variables));
  }

  private operator<T>(table: Record<string, T>): T | undefined {
    return Object.entries(table).find(([words]) => this.tokens.take(...words.split(' ')))?.[1];
  }

  /** `a < b < c` means `a < b and b < c`. */
  private comparison(left: Expression): Expression {
    const holds = this.operator(COMPARISONS);
    if (!holds) return left;
    const right = this.binary(0);
    const rest = this.comparison(right);
    return (variables) =>
      holds(left(variables), right(variables)) && (rest === right || rest(variables));
  }

  private binary(level: number): Expression {
    const operators = OPERATOR_LEVELS[level];
    if (!operators) return this.filtered(this.signed());
    let result = this.binary(level + 1);
    for (let apply = this.operator(operators); apply; apply = this.operator(operators)) {
      const [left, right, operate] = [result, this.binary(level + 1), apply];
      result = (variables) => operate(left(variables), right(variables));
    }
    return result;
  }

  private signed(): Expression {
    const sign = this.operator({ '-': -1, '+': 1 });
    if (!sign) return this.accessed(this.primary());
    const operand = this.signed();
    return (variables) => multiply(operand(variables), sign);
  }

  private filtered(subject: Expression): Expression {
    const { tokens } = this;
    if (tokens.take('|')) {
      const filter = named('filter', tokens.name());
      return this.filtered(applied(filter, subject, tokens.at('(') ? this.arguments() : undefined));
    }
    if (!tokens.take('is')) return subject;
    const isNegated = tokens.take('not');
    const test = applied(named('test', tokens.name()), subject, this.testArguments());
    return this.filtered((variables) => test(variables) !== isNegated);
  }

  private testArguments(): Arguments | undefined {
    if (this.tokens.at('(')) return this.arguments();
    const { kind, text } = this.tokens.peek();
    const follows = kind === 'symbol' ? text === '[' || text === '{' : !AFTER_A_TEST.includes(text);
    if (!follows) return undefined;
    const argument = this.accessed(this.primary());
    return (variables) => [[argument(variables)], {}];
  }

  private arguments(): Arguments {
    const { tokens } = this;
    const values: Expression[] = [];
    const keywords: [string, Expression][] = [];
    tokens.expect('(');
    tokens.list(')', () => {
      if (tokens.peek(1).text !== '=') return values.push(this.expression());
      const name = tokens.name();
      tokens.expect('=');
      return keywords.push([name, this.expression()]);
    });
    return (variables) => [
      evaluateAll(values, variables),
      Object.fromEntries(keywords.map(([name, value]) => [name, value(variables)])),
    ];
  }

  private accessed(subject: Expression): Expression {
    const { tokens } = this;
    if (tokens.take('[')) return this.accessed(this.subscript(subject));
    if (!tokens.take('.')) return subject;
    const key = tokens.peek().kind === 'number' ? Number(tokens.next().text) : tokens.name();
    if (!tokens.at('(')) return this.accessed((variables) => getMember(subject(variables), key));
    const given = this.arguments();
    return this.accessed((variables) =>
      callMethod(subject(variables), String(key), ...given(variables)),
    );
  }

  private subscript(subject: Expression): Expression {
    const bounds: Expression[] = [];
    do bounds.push(this.tokens.at(':') || this.tokens.at(']') ? () => null : this.expression());
    while (this.tokens.take(':'));
    this.tokens.expect(']');
    return (variables) => {
      const [value, keys] = [subject(variables), evaluateAll(bounds, variables)];
      return keys.length === 1 ? getMember(value, keys[0]) : sliceOf(value, keys);
    };
  }

  private primary(): Expression {
    const operand =
      this.tokens.peek().kind === 'name' ? this.named(this.tokens.name()) : this.literal();
    return (variables) => {
      spend();
      return operand(variables);
    };
  }

  private named(name: string): Expression {
    if (Object.hasOwn(CONSTANTS, name)) return () => CONSTANTS[name];
    if (!this.tokens.at('(')) {
      this.names.add(name);
      return (variables) => variables.get(name);
    }
    const macro = own(MACROS, name);
    if (!macro) throw new TemplateError(`There is no function named ${name}`);
    const given = this.arguments();
    return (variables) => invoke(macro, ...given(variables));
  }

  private literal(): Expression {
    const { tokens } = this;
    if (tokens.take('(')) return tokens.take(')') ? () => tuple([]) : this.sequence(')');
    if (tokens.take('{')) return this.dict();
    if (tokens.take('[')) {
      const items = tokens.list(']', () => this.expression());
      return (variables) => changeable(evaluateAll(items, variables));
    }
    if (tokens.peek().kind === 'number') {
      const number = readLiteral(tokens.next().text.replace(/^0+(?=\d)/, ''));
      return () => number;
    }
    if (tokens.peek().kind !== 'string') throw tokens.unexpected('a value');
    let text = '';
    while (tokens.peek().kind === 'string') text += unescape(tokens.next().text.slice(1, -1));
    return () => text;
  }

  private dict(): Expression {
    const pairs = this.tokens.list('}', () => {
      const key = this.expression();
      this.tokens.expect(':');
      return { key, value: this.expression() };
    });
    return (variables) =>
      changeable(
        Object.fromEntries(pairs.map(({ key, value }) => [str(key(variables)), value(variables)])),
      );
  }
}

function applied(callable: Callable, subject: Expression, given?: Arguments): Expression {
  return (variables) => {
    const value = subject(variables);
    const [values, keywords] = given?.(variables) ?? [[], {}];
    return invoke(callable, [value, ...values], keywords);
  };
}
