export type Kind =
  'text' | 'integer' | 'bigint' | 'decimal' | 'boolean' | 'time' | 'json' | 'binary';

export interface Column {
  name: string;
  kind: Kind;
  /** Selects it from the relation called `source`, in a form that the driver leaves exact. */
  selector: string;
  /** Whether `>=` against its text agrees with `ORDER BY`, so that a load can resume on it. */
  seekable: boolean;
  /** For a time with a zone: a Unix time in seconds, as an expression to compare it with. */
  toOperand?: (seconds: number) => string;
  /** Turns what `selector` gives into the value. */
  decode?: (selected: string) => string;
}

/** Each value as the server prints it, and bytes in hex. */
export type Row = (string | null)[];

export interface Table {
  /** With its schema, unless a statement can leave that out. */
  name: string;
  qualifiedName: string;
  /** What keys call it. The default is `name`. */
  keyName?: string;
  /** Quoted, for a statement. */
  reference: string;
  isView: boolean;
}

/** One read-only transaction. Every error is a `ConnectorError`. */
export interface SqlSession {
  /** The placeholder of a statement's only value. */
  parameter: string;
  quote(name: string): string;
  /** Milliseconds since 1970 on the server's clock. */
  now(): Promise<number>;
  tables(): Promise<Table[]>;
  /** The names of the columns that the user may read, and of those that make the primary key. */
  structure(table: Table): Promise<{ columns: string[]; primaryKey: string[] }>;
  /** The columns of a SELECT, which is not run. Throws where its rows are known to be hidden. */
  describe(select: string): Promise<Column[]>;
  query(statement: string, values?: string[]): Promise<Row[]>;
  /** Starts a statement. Each call of the result gives at most `count` rows, and none at the end. */
  stream(statement: string, values: string[]): Promise<(count: number) => Promise<Row[]>>;
  close(): Promise<void>;
}
