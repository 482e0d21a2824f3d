import { ConnectorError } from '../../base/errors.js';
import { build, type Context } from '../context.js';
import type { Definition } from '../loading/definition.js';
import {
  addFields,
  applyAll,
  readFieldPointers,
  type Transformation,
} from '../records/transformations.js';
import { flatMapping, literals } from '../templates/mappings.js';
import { tryParseJson } from '../values/json.js';
import { placesAt, put, removeAt } from '../values/paths.js';
import { str } from '../values/python-text.js';
import { copy, dictOf, own, type Dict } from '../values/value.js';
import { violations, type Violation } from './json-schema.js';

// These change the config in place, since every template holds on to that one object.

export const addConfigFields = addFields;

export function removeConfigFields(definition: Definition): Transformation {
  const [pointers, condition] = [
    readFieldPointers(definition),
    definition.optionalTemplate('condition'),
  ];
  return (config) => {
    if (!condition || condition.holds()) pointers.forEach((pointer) => removeAt(config, pointer));
    return config;
  };
}

export function remapField(definition: Definition): Transformation {
  const path = definition.fieldPath('field_path');
  const whole = typeof definition.get('map') === 'string' ? definition.template('map') : undefined;
  const mapOf = whole ? () => dictOf(whole.value()) : flatMapping(definition, 'map', literals());
  return (config) => {
    for (const place of placesAt(config, path()))
      put(place, copy(own(mapOf(), str(place.value)) ?? place.value));
    return config;
  };
}

function validator(definition: Definition): (config: Dict) => Violation[] {
  const strategy = definition.child('validation_strategy');
  strategy.choice('type', ['ValidateAdheresToSchema'], 'ValidateAdheresToSchema');
  const template =
    typeof strategy.get('base_schema') === 'string' ? strategy.template('base_schema') : undefined;
  const parsed = (value: unknown) =>
    typeof value === 'string' ? (tryParseJson(value) ?? value) : value;
  const check = (value: unknown, path: string[]) =>
    violations(
      template ? dictOf(parsed(copy(template.value()))) : strategy.dict('base_schema'),
      parsed(value),
    ).map((found) => ({
      ...found,
      path: [...path, ...found.path],
    }));

  if (definition.choice('type', ['DpathValidator', 'PredicateValidator']) === 'DpathValidator') {
    const path = definition.fieldPath('field_path');
    return (config) => placesAt(config, path()).flatMap(({ value }) => check(value, path()));
  }
  const value = definition.get('value');
  const predicate = typeof value === 'string' ? definition.template('value') : undefined;
  return () => check(predicate ? copy(predicate.value()) : value, []);
}

export interface ConfigRules {
  /** Brings an old config up to date. The result is worth storing. */
  migrate(config: Dict): void;
  /** Prepares the config for this run only. */
  transform(config: Dict): void;
  validate(config: Dict): void;
}

export function configRules(spec: Definition, context: Context): ConfigRules {
  const rules = spec.child('config_normalization_rules', {});
  const transformationsOf = (definition: Definition) =>
    definition
      .children('transformations')
      .map((child) => build('configTransformation', child, context));
  const migrations = rules.children('config_migrations').flatMap(transformationsOf);
  const transformations = transformationsOf(rules);
  const validators = rules.children('validations').map(validator);
  const schema = spec.dict('connection_specification', {});

  return {
    migrate: (config) => void applyAll(migrations, config),
    transform: (config) => void applyAll(transformations, config),
    validate(config) {
      // Airbyte's platform adds fields that start with two underscores.
      const given = Object.fromEntries(
        Object.entries(config).filter(([name]) => !name.startsWith('__')),
      );
      const bySpec = spec.at('connection_specification', () => violations(schema, given));
      const found = [...bySpec, ...validators.flatMap((validate) => validate(config))].slice(0, 5);
      if (found.length === 0) return;
      const sentences = found.map(
        ({ path, message }) => `${path.join('.') || 'config'}: ${message}`,
      );
      throw new ConnectorError(
        'config',
        `The config does not fit the manifest's spec. ${sentences.join(' ')}`,
      );
    },
  };
}
