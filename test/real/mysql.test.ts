import { createConnection } from 'mysql2/promise';
import { mysql } from '../../src/connectors/mysql/index.js';
import { createTable } from '../connectors/sql/database.js';
import type { Database } from '../connectors/sql/database.js';
import { sqlChecks, tlsChecks } from '../connectors/sql/shared-checks.js';
import { collect, connect } from '../support/connection.js';
import { startMariadb } from './servers/mariadb.js';
import { describeWithMysql, startMysql } from './servers/mysql.js';

describe('MariaDB', () => mysqlChecks(startMariadb, 'max_statement_time = 1'));
describeWithMysql('MySQL', () => mysqlChecks(startMysql, 'max_execution_time = 1000'));

function mysqlChecks(start, timeLimit: string) {
  let server;
  let admin;
  const db: Database = {
    connector: mysql,
    config: undefined,
    run: (statement, values) => admin.execute(statement, values),
    sql: {
      exactText: 'varchar(100) COLLATE utf8mb4_bin',
      timestamp: 'datetime(6)',
      zonedTime: 'timestamp(3) NULL',
      sleep: 'SLEEP(8)',
      numbers: (count) =>
        `JSON_TABLE(CONCAT('[0', REPEAT(',0', ${count - 1}), ']'), '$[*]' COLUMNS (id FOR ORDINALITY)) AS numbers`,
    },
  };
  const open = (config: object) => connect(mysql, { ...db.config, ...config });
  const load = async (config: object) => collect((await open(config)).load());

  beforeAll(async () => {
    server = await start();
    const { user: username, ...address } = server.login;
    db.config = { ...address, username, database: 'shop', tls: 'none' };
    admin = await createConnection({ ...server.login, multipleStatements: true });
    // The global settings are ones that a source must not be misled by.
    await admin.query(`CREATE DATABASE shop; USE shop; SET sql_mode = 'ANSI_QUOTES', time_zone = '+09:00';
    SET GLOBAL sql_select_limit = 2, GLOBAL time_zone = '+09:00',
      GLOBAL net_write_timeout = 1, GLOBAL ${timeLimit}`);
  });
  afterAll(async () => {
    await admin?.end();
    await server?.stop();
  });

  sqlChecks(db);
  tlsChecks(db, () => server.ca);

  it('prints its own types as the server does', async () => {
    const { name, config } = await createTable(
      db,
      'id binary(2) PRIMARY KEY, big bigint unsigned, ratio float, bits bit(8), day date, note blob',
      [
        Buffer.from([0, 255]),
        '18446744073709551615',
        '0.1',
        Buffer.from([5]),
        '0000-00-00',
        'Größe',
      ],
    );
    const contentColumns = ['big', 'ratio', 'bits', 'day', 'note'];
    const [{ text }] = (await load({ ...config, contentColumns })).items;

    expect(text.split('\n\n')).toEqual([
      ...[`# ${name}/00ff`, '**big:** 18446744073709551615', '**ratio:** 0.1', '**bits:** 5'],
      ...['**day:** 0000-00-00', '**note:** Größe'],
    ]);
  });

  it('loses no row when it resumes on an ENUM, which sorts unlike its text', async () => {
    const { config } = await createTable(db, `id enum('z', 'a') PRIMARY KEY`, ['z'], ['a']);
    const { pages } = await load({ ...config, pageSize: 1 });
    const rest = await collect((await open(config)).load(pages[0].checkpoint));

    expect(rest.items.map(({ key }) => key)).toContain(pages[1].items[0].key);
  });

  it('reads in a transaction that a function cannot write in', async () => {
    const { name } = await createTable(db, 'id int');
    await admin.query(`CREATE FUNCTION note() RETURNS int DETERMINISTIC
      BEGIN INSERT INTO ${name} VALUES (1); RETURN 1; END`);

    await expect(load({ query: 'SELECT note() AS id' })).rejects.toThrow(/READ ONLY/);
  });

  it('ends a statement on the server when it has timed out', async () => {
    const query = 'SELECT 1 AS id, BENCHMARK(1e11, SHA2(RAND(), 256)) AS spin';
    await expect(load({ query, timeoutSeconds: 1 })).rejects.toThrow(/timeoutSeconds/);
    const [running] = await admin.query('SHOW FULL PROCESSLIST');

    const spinning = running.filter(({ Info }) => Info?.includes('BENCHMARK'));
    expect(spinning.filter(({ Command }) => Command !== 'Killed')).toEqual([]);
  });

  it('reads only the columns that a user is granted', async () => {
    const { name, config } = await createTable(db, 'id int PRIMARY KEY, pin int', [1, 1234]);
    // MySQL has not cached this user yet, so its login without TLS needs the server's key.
    await db.run(`CREATE USER reader IDENTIFIED BY 'reading'`);
    await db.run(`GRANT SELECT (id) ON ${name} TO reader`);
    const { items } = await load({ ...config, username: 'reader', password: 'reading' });

    expect(items[0].text).toBe(`# ${name}/1\n\n**id:** 1`);
  });

  it('does not cut joined text short', async () => {
    const query = `SELECT 1 AS id, GROUP_CONCAT(REPEAT('x', 1000), id ORDER BY id) AS body FROM ${db.sql.numbers(1100)}`;

    expect((await load({ query })).items[0].text.slice(-5)).toBe('x1100');
  });

  it('sorts rows with a JSON value that exceeds the sort buffer', async () => {
    const large = JSON.stringify('clause '.repeat(90_000));
    const { name, config } = await createTable(
      db,
      'id varchar(9), data json',
      ['b', large],
      ['a', '{}'],
    );

    expect((await load(config)).items.map(({ key }) => key)).toEqual([`${name}/a`, `${name}/b`]);
  });
}
