import { connectors } from '../../connectors/registry.js';
import { configSchemaOf } from './config-marks.js';
import { changedDestination, masked, restoreSecrets } from './config-secrets.js';
import { Vault } from './vault.js';

const connector = (wanted) => connectors.find(({ type }) => type === wanted);
const rest = connector('rest');
const stored = {
  url: 'https://api.example.com/a',
  auth: { type: 'basic', username: 'reader', password: 'stored' },
};

describe('the vault', () => {
  const vault = new Vault(Buffer.alloc(32, 1));

  it('opens a value only for its owner, with its key', () => {
    const encrypted = vault.encrypt('one', { a: 'ü' });

    expect(vault.decrypt('one', encrypted)).toEqual({ a: 'ü' });
    expect(() => vault.decrypt('two', encrypted)).toThrow();
    expect(() => new Vault(Buffer.alloc(32, 2)).decrypt('one', encrypted)).toThrow();
  });
});

describe("a config's secrets", () => {
  it('are masked inside a union', () => {
    expect(masked(rest, stored).auth).toEqual({
      type: 'basic',
      username: 'reader',
      password: '********',
    });
  });

  it.each([
    [{ type: 'basic', username: 'other' }, 'stored'],
    [{ type: 'basic', password: '********' }, 'stored'],
    [{ type: 'basic', password: 'new' }, 'new'],
    [{ type: 'basic', password: null }, undefined],
    [{ type: 'none' }, undefined],
  ])('given %j become %s', (auth, password) => {
    restoreSecrets(rest, stored, { auth });

    expect(auth.password).toBe(password);
  });

  it.each([
    ['https://api.example.com/b?c=d', undefined],
    ['https://api.example.com.example.org/a', 'url'],
    ['http://api.example.com/a', 'url'],
    ['https://api.example.com:8443/a', 'url'],
  ])('going to %s have the changed destination %s', (url, field) => {
    expect(changedDestination(rest, stored, { ...stored, url })).toBe(field);
  });
});

describe.each(connectors)('the schema of $type', (tested) => {
  function fieldsOf(schema) {
    if (typeof schema !== 'object' || schema === null) return [];
    return [...Object.entries(schema.properties ?? {}), ...Object.values(schema).flatMap(fieldsOf)];
  }
  const texts = fieldsOf(configSchemaOf(tested)).filter(([, { type }]) => type === 'string');

  it('marks every field that is named like a secret or a host', () => {
    const isSecret = /(password|passphrase|secret|token|privateKey|accountKey|connectionString)$/i;
    const unmarked = texts.filter(
      ([name, field]) =>
        (isSecret.test(name) && !field.writeOnly) || (name === 'host' && !field.destination),
    );

    expect(unmarked.map(([name]) => name)).toEqual([]);
  });
});
