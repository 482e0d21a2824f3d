import type { ClientBase } from 'pg';

const camelCase = (name: string) =>
  name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

/** Runs SQL. Rows come with their columns' names in camelCase. */
export interface Sql {
  query<Row = unknown>(text: string, values?: unknown[]): Promise<Row[]>;
}

export async function runQuery<Row>(
  client: ClientBase,
  text: string,
  values: unknown[] = [],
): Promise<Row[]> {
  const { fields, rows } = await client.query<unknown[]>({ text, values, rowMode: 'array' });
  const names = fields.map(({ name }) => camelCase(name));
  return rows.map((columns) => {
    const row: Record<string, unknown> = {};
    names.forEach((name, index) => (row[name] = columns[index]));
    return row as Row;
  });
}

/** The row of a query that always gives one. */
export function only<Row>([row]: Row[]): Row {
  if (row === undefined) throw new Error('The query gave no row.');
  return row;
}

/** An array of UUIDs, numbers or booleans. The driver would search each for something to escape. */
export const toPlainArray = (values: (string | number | boolean)[]): string => `{${values.join()}}`;

/** A LIKE pattern in which the user's text stays text. */
export const containing = (text: string): string => `%${text.replace(/[\\%_]/g, '\\$&')}%`;

/** The conditions of a query whose filters are optional, with their bound values. */
export class Conditions {
  readonly values: unknown[] = [];
  private readonly parts = ['true'];

  bind(value: unknown): string {
    return `$${this.values.push(value)}`;
  }

  add(condition: string): void {
    this.parts.push(`(${condition})`);
  }

  get sql(): string {
    return this.parts.join(' AND ');
  }
}
