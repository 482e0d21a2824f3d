import { once } from 'node:events';
import { createConnection, type Connection, type FieldPacket, type RowDataPacket } from 'mysql2';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { Lifeline } from '../../sdk/network/lifeline.js';
import type { SqlConfig } from '../../sdk/families/sql/config.js';
import { GRACE_MS, LOGIN_TIMEOUT_MS, noGreeting, tooSlow } from '../../sdk/families/sql/errors.js';
import type { Row } from '../../sdk/families/sql/session.js';
import { tlsOptions } from '../../sdk/families/sql/tls.js';
import { toConnectorError, PRODUCT } from './errors.js';

type Value = string | number | Buffer | null;

function printed(value: Value): string | null {
  if (value === null) return null;
  return Buffer.isBuffer(value) ? value.toString('hex') : String(value);
}

/** Statements are prepared, so values are bound and a `?` in the user's query stays text. */
export class Client {
  private isStreaming = false;

  private constructor(
    private readonly driver: Connection,
    private readonly line: Lifeline,
    private readonly config: SqlConfig,
    private readonly context: ConnectorContext,
  ) {}

  static async open(config: SqlConfig, context: ConnectorContext): Promise<Client> {
    const socket = await context.network.connect(config.host, config.port);
    const line = new Lifeline(context.signal, () => socket.destroy());
    const tls = tlsOptions(config);
    const driver = createConnection({
      // For an IP address the driver gives TLS no name to check, and Node then takes this one.
      stream: Object.assign(socket, { _host: config.host }),
      host: config.host,
      port: config.port,
      database: config.database,
      user: config.username,
      password: config.password,
      ssl: tls && { ...tls, verifyIdentity: tls.rejectUnauthorized },
      // Without TLS, MySQL's default login encrypts the password with the server's RSA key.
      allowPublicKeyRetrieval: true,
      connectTimeout: 0,
      // With LOCAL INFILE, a server may ask for any file of this machine.
      flags: ['-LOCAL_FILES', '-MULTI_STATEMENTS'],
      charset: 'utf8mb4_general_ci',
      rowsAsArray: true,
      jsonStrings: true,
    });
    driver.on('error', (error: Error) => line.cut(toConnectorError(error, config)));
    const late = () => noGreeting(config, PRODUCT);
    await line.within(LOGIN_TIMEOUT_MS, late, () => once(driver, 'connect'));
    return new Client(driver, line, config, context);
  }

  /** For the statements that cannot be prepared. */
  async command(statement: string): Promise<void> {
    await this.bounded(() => this.driver.promise().query(statement));
  }

  async run(statement: string, values: string[] = []) {
    const execute = () => this.driver.promise().execute<RowDataPacket[]>(statement, values);
    const [rows, fields]: [unknown, FieldPacket[]] = await this.bounded(execute);
    return { rows: (rows as Value[][]).map((row) => row.map(printed)), fields };
  }

  /** The socket is paused while the consumer is busy, which makes the server wait. */
  stream(statement: string, values: string[]): (count: number) => Promise<Row[]> {
    const stream = this.driver.execute(statement, values).stream({ highWaterMark: 16 });
    const source = stream[Symbol.asyncIterator]() as AsyncIterator<Value[]>;
    stream.on('error', () => undefined);
    this.isStreaming = true;

    return (count) =>
      this.bounded(async () => {
        const rows: Row[] = [];
        while (this.isStreaming && rows.length < count) {
          const step = await source.next();
          if (step.done) this.isStreaming = false;
          else rows.push(step.value.map(printed));
        }
        return rows;
      });
  }

  async close(): Promise<void> {
    // A polite goodbye would wait behind the rows that nobody reads.
    if (!this.isStreaming) {
      const end = () => this.driver.promise().end();
      await this.line.within(GRACE_MS, () => tooSlow(this.config), end).catch(() => undefined);
    }
    this.line.cut();
  }

  /** The server's own time-out would count the consumer's time too, so this one is ours. */
  private async bounded<T>(call: () => Promise<T>): Promise<T> {
    const { config } = this;
    let isLate = false;
    const late = () => {
      isLate = true;
      return tooSlow(config);
    };
    const fail = (error: Error) => Promise.reject(toConnectorError(error, config));
    try {
      return await this.line.within(config.timeoutSeconds * 1000, late, () => call().catch(fail));
    } finally {
      if (isLate) await this.killStatement().catch(() => undefined);
    }
  }

  /** A busy server does not notice that its client has gone. */
  private async killStatement(): Promise<void> {
    const other = await Client.open(this.config, this.context);
    const kill = () => other.driver.promise().query(`KILL ${this.driver.threadId}`);
    await other.line
      .within(GRACE_MS, () => tooSlow(this.config), kill)
      .finally(() => other.close());
  }
}
