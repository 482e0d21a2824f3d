import pg from 'pg';
import { postgres } from '../../../src/connectors/postgres/index.js';
import { collect, connect } from '../../support/connection.js';
import { createTable } from '../sql/database.js';
import type { Database } from '../sql/database.js';
import { sqlChecks } from '../sql/shared-checks.js';

/** Declares the connector's checks against a server that an earlier `beforeAll` started. */
export function postgresChecks(superuserUrl: () => string): Database {
  let admin: pg.Client;
  const db: Database = {
    connector: postgres,
    config: undefined,
    run(statement, values) {
      let position = 0;
      return admin.query(
        values ? statement.replaceAll('?', () => `$${++position}`) : statement,
        values,
      );
    },
    sql: {
      exactText: 'text',
      timestamp: 'timestamp',
      zonedTime: 'timestamptz(3)',
      sleep: 'pg_sleep(8)::text',
      numbers: (count) => `generate_series(1, ${count}) AS id`,
    },
  };
  const load = async (config: object, context = {}) =>
    collect((await connect(postgres, { ...db.config, ...config }, context)).load());

  beforeAll(async () => {
    admin = new pg.Client(superuserUrl()).on('error', () => {});
    await admin.connect();
    const { host, port, database, user: username, password } = admin;
    db.config = Object.assign({ port }, { host, database, username, password, tls: 'none' });
    // What a source's own settings must not change.
    await admin.query(`SET synchronous_commit = off; SET TimeZone = 'Asia/Tokyo';
      ALTER DATABASE ${database} SET TimeZone = 'Asia/Tokyo';
      ALTER DATABASE ${database} SET DateStyle = 'German';
      ALTER DATABASE ${database} SET idle_in_transaction_session_timeout = '1s'`);
  });
  afterEach(() => admin.query(`ALTER ROLE ${admin.user} RESET role`));
  afterAll(() => admin.end());

  sqlChecks(db);

  describe('PostgreSQL', () => {
    it('prints zoned times in UTC and booleans as words, and leaves bytes out', async () => {
      const query = `SELECT '\\x00ff'::bytea AS id, timestamptz '2024-01-01 09:00+09' AS at,
        true AS done, 0.1::float8 + 0.2 AS sum, ARRAY[1, 2] AS list`;
      const [{ text }] = (await load({ query })).items;

      expect(text.split('\n\n')).toEqual([
        ...['# 00ff', '**at:** 2024-01-01 00:00:00+00', '**done:** true'],
        ...['**sum:** 0.30000000000000004', '**list:** {1,2}'],
      ]);
    });

    it('gives a table one key, with or without its schema', async () => {
      const { name } = await createTable(db, 'id int PRIMARY KEY', [1]);
      await db.run('CREATE SCHEMA sales; CREATE VIEW sales."Leads" AS SELECT 2 AS id');
      const { items } = await load({ tables: [name, `public.${name}`, 'sales.leads'] });

      expect(items.map(({ key }) => key)).toEqual([`${name}/1`, 'sales.Leads/2']);
    });

    it.each([
      ['off', 'help.topics/1'],
      ['on', 'topics/1'],
    ])('keeps the keys of a table that was first seen %s the search path', async (first, key) => {
      await db.run(`CREATE SCHEMA IF NOT EXISTS help;
        CREATE OR REPLACE VIEW help.topics AS SELECT 1 AS id`);
      let config = { tables: ['help.Topics'] };
      const updateConfig = async (change) => void (config = await change(config));
      const keys = [];
      for (const isOnPath of [first === 'on', first !== 'on']) {
        await db.run(
          `ALTER DATABASE ${admin.database} SET search_path = public${isOnPath ? ', help' : ''}`,
        );
        keys.push((await load(config, { updateConfig })).items[0].key);
      }

      expect(keys).toEqual([key, key]);
    });

    it('refuses two tables whose keys would be the same', async () => {
      const [one, other] = [await createTable(db, 'id int'), await createTable(db, 'id int')];
      const tables = [one.name, `public.${other.name}`];

      await expect(load({ tables, keyNames: { [tables[1]]: one.name } })).rejects.toThrow(
        /same keys/,
      );
    });

    it('takes row security without a policy for a lost permission', async () => {
      const { name } = await createTable(db, 'id int PRIMARY KEY', [1], [2]);
      await db.run(`CREATE ROLE guest;
        CREATE VIEW as_owner AS SELECT * FROM ${name};
        CREATE VIEW as_user WITH (security_invoker) AS SELECT * FROM ${name};
        GRANT SELECT ON ${name}, as_owner, as_user TO guest;
        ALTER TABLE ${name} ENABLE ROW LEVEL SECURITY;
        CREATE POLICY others ON ${name} TO pg_monitor USING (true)`);
      // The embedded server admits one user, whose new sessions therefore take on the role.
      await db.run(`ALTER ROLE ${admin.user} SET role = guest`);
      const tables = ['as_owner', name, 'as_user'];
      const hidden = { code: 'permission', message: expect.stringContaining('Row security') };

      expect(await load({ tables })).toMatchObject({
        items: { length: 2 },
        gaps: [hidden, hidden],
      });
      await expect(load({ query: `TABLE ${name}` })).rejects.toMatchObject(hidden);
      await db.run(`CREATE POLICY shown ON ${name} FOR SELECT TO guest USING (id = 1)`);
      expect(await load({ tables })).toMatchObject({ items: { length: 4 }, gaps: [] });
    });

    it.each([
      ['SQL_ASCII', String.raw`Caf\xe9`, String.raw`Caf\xc3\xa9`, 'Café'],
      ['WIN1252', String.raw`Caf\xe9`, String.raw`Caf\x81`, 'Caf\uFFFD'],
    ])('reads every row of a database in %s', async (encoding, first, second, title) => {
      const database = encoding.toLowerCase();
      await db.run(
        `CREATE DATABASE ${database} TEMPLATE template0 ENCODING '${encoding}' LOCALE 'C'`,
      );
      const rows = `(1, E'${first}'), (2, E'${second}'), (3, NULL)`;
      const { items } = await load({
        database,
        query: `SELECT * FROM (VALUES ${rows}) AS v (id, title)`,
      });

      expect(items.map((item) => item.title)).toEqual(['Café', title, '3']);
    });

    it('reads in a transaction that a function cannot write in', async () => {
      await db.run('CREATE SEQUENCE counter');
      const loading = load({ query: `SELECT nextval('counter') AS id` });

      await expect(loading).rejects.toThrow(/read-only transaction/);
    });

    it("refuses Headwater's own database, known by its identity or by its keyring", async () => {
      const query = 'SELECT system_identifier AS id FROM pg_control_system()';
      const [{ key: systemId }] = (await load({ query })).items;
      const own = (name: string) => ({ ownDatabase: { systemId, name } });

      await expect(load({ query }, own(admin.database))).rejects.toMatchObject({ code: 'blocked' });
      expect((await load({ query }, own('another'))).items).toHaveLength(1);
      await db.run('CREATE TABLE headwater_keyring ()');
      const refusal = await load({ query }).catch((error) => error);
      await db.run('DROP TABLE headwater_keyring');
      expect(refusal).toMatchObject({ code: 'blocked' });
    });
  });
  return db;
}
