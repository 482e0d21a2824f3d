import { messageOf } from '../../base/errors.js';
import { readLiteral } from '../values/literal.js';
import { isTruthy, own, type Dict } from '../values/value.js';
import { MissingValueError, TemplateError, WrongTypeError } from './errors.js';
import { withinLimits } from './limits.js';
import { compile } from './statements.js';

const MAX_SOURCE_LENGTH = 100_000;
const FALSE_TEXTS = ['False', 'false', '{}', '[]', '()', '', '0', '0.0'];
const ALIASES: Record<string, string> = {
  stream_partition: 'stream_slice',
  stream_interval: 'stream_slice',
};

type Compiled = ReturnType<typeof compile>;
/** Which of Python's literals a rendered text may be read as. */
export type Accepts = (value: unknown) => boolean;

export interface TemplateSetting {
  /** `config` and `parameters`. */
  variables: Dict;
  /** Shared by a manifest's templates, so that each is compiled once. */
  compiled: Map<string, Compiled>;
  /** Makes the error that says where the template is. */
  errorAt(message: string): Error;
}

function literalOf(text: string, accepts?: Accepts): unknown {
  const value = readLiteral(text);
  return !accepts || accepts(value) ? value : text;
}

/** A Jinja template with Airbyte's ways of turning its output into a value. */
export class Template {
  private readonly compiled: Compiled;

  constructor(
    readonly source: string,
    private readonly setting: TemplateSetting,
  ) {
    try {
      if (source.length > MAX_SOURCE_LENGTH)
        throw new TemplateError(`It is longer than ${MAX_SOURCE_LENGTH}`);
      this.compiled = setting.compiled.get(source) ?? compile(source);
    } catch (error) {
      throw setting.errorAt(`The template does not parse: ${messageOf(error)}`);
    }
    setting.compiled.set(source, this.compiled);
    if (this.compiled.needs.includes('stream_state')) {
      throw setting.errorAt('Templates cannot use stream_state. Use stream_interval');
    }
  }

  /** Whether the result depends on nothing but the manifest and the config. */
  get isFixed(): boolean {
    return this.compiled.needs.every((name) => Object.hasOwn(this.setting.variables, name));
  }

  /** The output read back as a Python literal, so that `12` is a number. */
  value(scope: Dict = {}, accepts?: Accepts): unknown {
    return literalOf(this.render(scope), accepts);
  }

  /** As `value`, but null where the output is empty or rests on a missing value. */
  optional(scope: Dict = {}, accepts?: Accepts): unknown {
    const text = this.render(scope, '');
    return text === '' ? null : literalOf(text, accepts);
  }

  /** The output as text. Quotes around it go, but a token such as `1e5` is not made a number. */
  text(scope: Dict = {}): string {
    const text = this.render(scope);
    const value = readLiteral(text);
    return typeof value === 'string' ? value : text.trim();
  }

  /** The output as rendered, or empty where it rests on a missing value. A type error is an error. */
  verbatim(scope: Dict = {}): string {
    return this.render(scope, '', true);
  }

  /** As in Airbyte, `None` holds: it is not on the list of false values. */
  holds(scope: Dict = {}): boolean {
    const value = readLiteral(this.render(scope, ''));
    if (typeof value === 'string') return !FALSE_TEXTS.includes(value);
    return value === null || isTruthy(value);
  }

  private variable(scope: Dict, name: string): unknown {
    const key = own(ALIASES, name) ?? name;
    const holder = Object.hasOwn(scope, key) ? scope : this.setting.variables;
    if (Object.hasOwn(holder, key)) return holder[key];
    const known = Object.keys({ ...this.setting.variables, ...scope }).join(', ');
    throw new TemplateError(`There is no variable named ${name}. Here there are: ${known}`);
  }

  private render(scope: Dict, whenMissing?: string, isStrict = false): string {
    const { render, needs } = this.compiled;
    try {
      const variables = new Map(needs.map((name) => [name, this.variable(scope, name)]));
      return withinLimits(() => render(variables));
    } catch (error) {
      // Manifests rely on this: a condition that compares unlike values counts as true.
      if (error instanceof WrongTypeError && !isStrict) return this.source;
      if (error instanceof MissingValueError && whenMissing !== undefined) return whenMissing;
      throw this.setting.errorAt(`The template failed: ${messageOf(error)}`);
    }
  }
}
