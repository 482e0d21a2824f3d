import { messageOf } from '../../base/errors.js';
import { TemplateError } from '../templates/errors.js';
import { Template, type TemplateSetting } from '../templates/template.js';
import { repr, str } from '../values/python-text.js';
import {
  dictOf,
  isDict,
  isList,
  isTruthy,
  listOf,
  own,
  toFloat,
  type Dict,
} from '../values/value.js';
import type { ErrorFactory, ManifestError, Path } from './manifest-error.js';

/** What all definitions of a manifest share. */
interface Surroundings {
  config: Dict;
  errorAt: ErrorFactory;
  compiled: TemplateSetting['compiled'];
  /** `$parameters` can multiply components beyond what the text of the manifest shows. */
  parts: { count: number };
  /** In dynamic streams the outer `$parameters` may win over the inner ones. */
  outerParametersWin?: boolean;
}

const MAX_PARTS = 500_000;

const isScalar = (value: unknown) => !isDict(value) && !isList(value);

/** A component as the manifest defines it. Each getter checks a field, and names it in an error. */
export class Definition {
  readonly parameters: Dict;

  constructor(
    readonly fields: Dict,
    private readonly surroundings: Surroundings,
    private readonly path: Path = [],
    inherited: Dict = {},
  ) {
    this.count();
    const inner = dictOf(fields.$parameters);
    this.parameters = surroundings.outerParametersWin
      ? { ...inner, ...inherited }
      : { ...inherited, ...inner };
  }

  get type(): string | undefined {
    return this.fields.type === undefined ? undefined : str(this.fields.type);
  }

  private count(): void {
    if (++this.surroundings.parts.count <= MAX_PARTS) return;
    throw this.errorAt(`The manifest expands to more than ${MAX_PARTS} components and templates`);
  }

  errorAt(reason: string, ...keys: Path): ManifestError {
    return this.surroundings.errorAt([...this.path, ...keys], reason);
  }

  /** Runs work on a field's value, so that an error in it gets the field's place. */
  at<T>(key: string, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof TemplateError || error instanceof RangeError)) throw error;
      throw this.errorAt(messageOf(error), key);
    }
  }

  /** A parameter stands in for a field that is missing or falsy. */
  get(key: string): unknown {
    const value = own(this.fields, key);
    return (isTruthy(value) ? value : (own(this.parameters, key) ?? value)) ?? undefined;
  }

  has(key: string): boolean {
    return isTruthy(this.get(key));
  }

  private expected(wanted: string, value: unknown, ...keys: Path): ManifestError {
    if (value === undefined)
      return this.errorAt(`This field is required, and must be ${wanted}`, ...keys);
    return this.errorAt(`Expected ${wanted}, not ${repr(value).slice(0, 60)}`, ...keys);
  }

  text(key: string, fallback?: string): string {
    const value = this.get(key) ?? fallback;
    if (value === undefined || !isScalar(value)) throw this.expected('text', value, key);
    return str(value);
  }

  number(key: string, fallback?: number): number {
    const number = toFloat(this.get(key) ?? fallback);
    if (number === undefined) throw this.expected('a number', this.get(key), key);
    return number;
  }

  flag(key: string, fallback = false): boolean {
    const value = this.get(key) ?? fallback;
    if (!/^(true|false)$/i.test(str(value))) throw this.expected('true or false', value, key);
    return str(value).toLowerCase() === 'true';
  }

  choice<const T extends string>(key: string, options: readonly T[], fallback?: T): T {
    const value = this.get(key) ?? fallback;
    const chosen = options.find((option) => option === value);
    if (!chosen) throw this.expected(`one of ${options.join(', ')}`, value, key);
    return chosen;
  }

  list(key: string, fallback?: unknown[]): unknown[] {
    const value = this.get(key) ?? fallback;
    if (!isList(value)) throw this.expected('a list', value, key);
    return value;
  }

  texts(key: string, fallback?: string[]): string[] {
    return this.list(key, fallback).map((item, at) => {
      if (!isScalar(item)) throw this.expected('text', item, key, at);
      return str(item);
    });
  }

  dict(key: string, fallback?: Dict): Dict {
    const value = this.get(key) ?? fallback;
    if (!isDict(value)) throw this.expected('a mapping', value, key);
    return value;
  }

  /** Compiles text that stands at `keys` below this component. */
  compile(source: unknown, ...keys: Path): Template {
    this.count();
    const { config, compiled } = this.surroundings;
    const variables = { config, parameters: this.parameters };
    return new Template(str(source), {
      variables,
      compiled,
      errorAt: (reason) => this.errorAt(reason, ...keys),
    });
  }

  template(key: string, fallback?: string): Template {
    return this.compile(this.text(key, fallback), key);
  }

  optionalTemplate(key: string): Template | undefined {
    return (this.get(key) ?? '') === '' ? undefined : this.template(key);
  }

  /** A number that may be written as a template. Nothing where the field or its output is empty. */
  amount(key: string): (scope?: Dict) => number | undefined {
    const template = this.optionalTemplate(key);
    return (scope) => {
      const value = template?.optional(scope) ?? undefined;
      if (value !== undefined && toFloat(value) === undefined)
        throw this.expected('a number', value, key);
      return toFloat(value);
    };
  }

  /** A field path whose segments are templates. */
  fieldPath(key: string, fallback?: string[]): (scope?: Dict) => string[] {
    const segments = this.texts(key, fallback).map((segment, at) => this.compile(segment, key, at));
    return (scope) => segments.map((segment) => segment.text(scope));
  }

  /** The component in `value`, which stands at `key` and `below`. */
  nested(value: unknown, key: string, ...below: Path): Definition {
    if (!isDict(value)) throw this.expected('a mapping', value, key, ...below);
    // A parameter that is itself a component must not be handed down into itself.
    const { [key]: _self, ...inherited } = this.parameters;
    return new Definition(value, this.surroundings, [...this.path, key, ...below], inherited);
  }

  child(key: string, fallback?: Dict): Definition {
    return this.nested(this.get(key) ?? fallback, key);
  }

  optionalChild(key: string): Definition | undefined {
    return this.has(key) ? this.child(key) : undefined;
  }

  /** A list of components, or a single one. */
  children(key: string): Definition[] {
    const value = this.get(key);
    if (isDict(value)) return [this.child(key)];
    return listOf(value).map((item, at) => this.nested(item, key, at));
  }

  /** As `children`, but there must be one at least. */
  someChildren(key: string): Definition[] {
    if (!this.has(key))
      throw this.errorAt('This field is required, and must list at least one entry', key);
    return this.children(key);
  }

  /** This component with other fields, as a dynamic stream makes it from its template. */
  rewritten(fields: Dict, outerParametersWin: boolean): Definition {
    return new Definition(fields, { ...this.surroundings, outerParametersWin }, this.path);
  }
}
