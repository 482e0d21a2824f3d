import { z } from 'zod';
import type { Connection, Connector } from '../../src/sdk/contract/connector.js';
import { ConnectorError } from '../../src/base/errors.js';
import { collect, testNetwork } from '../support/connection.js';
import type { Check } from './trial.js';

const jsonSchemaOf = (connector: Connector) => z.toJSONSchema(connector.config, { io: 'input' });

function fieldsWithin(value: unknown) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap((field) => [field, ...fieldsWithin(field[1])]);
}

function secretsIn(config: object, connector: Connector): string[] {
  const secretFields = fieldsWithin(jsonSchemaOf(connector))
    .filter(([, schema]) => schema?.writeOnly)
    .map(([name]) => name);
  return fieldsWithin(config)
    .filter(([name, value]) => secretFields.includes(name) && typeof value === 'string')
    .map(([, value]) => value);
}

/** The errors with which a test and a load fail, each on a connection of its own. */
async function refusals(open: () => Promise<Connection>, code: string) {
  const errors = [
    await (await open()).test().catch((error) => error),
    await collect((await open()).load()).catch((error) => error),
  ];
  for (const error of errors) {
    expect(error).toBeInstanceOf(ConnectorError);
    expect({ code: error.code, message: error.message }).toMatchObject({ code });
  }
  return errors;
}

export const setupChecks: Check[] = [
  {
    name: 'passes its test and has the capabilities that it declares',
    async run(trial) {
      const { capabilities } = trial.connector;
      await trial.seed(1);
      const connection = await trial.open();
      await connection.test();
      const { items, cursor } = await collect(connection.load());

      const shown = {
        load: true,
        poll: connection.poll !== undefined && cursor !== undefined,
        discover: connection.discover !== undefined,
        oauth: trial.connector.oauth !== undefined,
      };
      const used = capabilities.filter((name) => !trial.options.unused?.includes(name));
      for (const [name, isShown] of Object.entries(shown)) {
        if (isShown) expect(capabilities).toContain(name);
        else expect(used).not.toContain(name);
      }
      if (connection.snapshot) expect(capabilities).toContain('prune');
      if (items.some((item) => item.access)) expect(capabilities).toContain('access');
    },
  },
  {
    name: 'has a described schema that converts to JSON Schema and refuses unknown fields',
    run({ connector, remote }) {
      const fields = Object.entries(jsonSchemaOf(connector).properties);
      const parsed = connector.config.parse(remote.config);

      expect(fields.filter(([, field]) => !field.description).map(([name]) => name)).toEqual([]);
      expect(connector.config.parse(JSON.parse(JSON.stringify(parsed)))).toEqual(parsed);
      expect(connector.config.safeParse({ ...remote.config, misspelt: 1 }).success).toBe(false);
    },
  },
  {
    name: 'reports a wrong credential as auth, without repeating it',
    appliesTo: (options) => options.credential !== false,
    async run(trial) {
      const { wrongCredential } = trial.remote;
      if (!wrongCredential) throw new Error('Give wrongCredential, or set credential: false.');
      await trial.seed(1);

      for (const { message } of await refusals(() => trial.open({}, wrongCredential), 'auth')) {
        for (const secret of secretsIn(wrongCredential, trial.connector)) {
          expect(message).not.toContain(secret);
        }
      }
    },
  },
  {
    name: 'is blocked from a host or folder that the operator has not allowed',
    async run(trial) {
      await trial.seed(1);
      const open = () =>
        trial.open({ network: testNetwork({ allowedHosts: [] }), folderRoots: [] });

      for (const { message } of await refusals(open, 'blocked')) {
        expect(message).toMatch(/HEADWATER_(ALLOWED_HOSTS|FOLDER_ROOTS)/);
      }
    },
  },
];
