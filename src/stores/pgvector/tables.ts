import pg from 'pg';
import { ConnectorError } from '../../base/errors.js';
import { foreignName, takenName } from '../errors.js';
import { requireExtension } from './extension.js';
import type { Session } from './session.js';

const quote = pg.escapeIdentifier;
const toComment = (mark: string) => `Kept by Headwater (${mark}). Do not change this comment.`;
const toSideName = (mark: string) => `headwater_${mark}`;

/** Statements that give table $2 the grants and row security of table $1, quoted by the server. */
const COPY_RIGHTS = `
  SELECT format('GRANT %s ON %s TO %s', privilege_type, $2::regclass,
                CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
  FROM pg_class, aclexplode(relacl) WHERE oid = $1::regclass AND grantee <> relowner
  UNION ALL
  SELECT format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', $2::regclass)
  FROM pg_class WHERE oid = $1::regclass AND relrowsecurity
  UNION ALL
  SELECT format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', $2::regclass)
  FROM pg_class WHERE oid = $1::regclass AND relforcerowsecurity`;

/** Statements that make the policies of table $2 in schema $1 again, under the same table name. */
const COPY_POLICIES = `
  SELECT format('CREATE POLICY %I ON %I.%I AS %s FOR %s TO %s %s %s',
                policyname, schemaname, tablename, permissive, cmd,
                (SELECT string_agg(quote_ident(role), ', ') FROM unnest(roles) AS role),
                'USING (' || qual || ')', 'WITH CHECK (' || with_check || ')')
  FROM pg_policies WHERE schemaname = $1 AND tablename = $2`;

/** Headwater's tables in one schema. A table's comment holds its mark. */
export class Tables {
  constructor(
    private readonly session: Session,
    private readonly schema: string,
    private readonly name: string,
  ) {}

  on(session: Session): Tables {
    return new Tables(session, this.schema, this.name);
  }

  /** The quoted name of the table that has the mark. */
  async find(mark: string): Promise<string | undefined> {
    const relations = await this.describe([this.name, toSideName(mark)]);
    const name = relations.find((relation) => relation.mark === mark)?.name;
    return name === undefined ? undefined : this.qualify(name);
  }

  async require(mark: string): Promise<string> {
    const table = await this.find(mark);
    if (table) return table;
    throw new ConnectorError(
      'not_found',
      `The table "${this.name}" is gone. Headwater will create and fill it again.`,
    );
  }

  async findPublishedMark(): Promise<string | undefined> {
    const [relation] = await this.describe([this.name]);
    if (relation && !relation.mark) throw foreignName('table', this.name);
    return relation?.mark;
  }

  /** In a transaction. */
  async create(mark: string, dimensions: number): Promise<void> {
    const { session } = this;
    const extension = await requireExtension(session);
    const table = this.qualify(toSideName(mark));
    await session.run(
      `CREATE TABLE ${table} (
         id uuid PRIMARY KEY,
         document_id uuid NOT NULL,
         source_id uuid NOT NULL,
         text text NOT NULL,
         embedding ${extension.schema}.vector(${dimensions}) NOT NULL,
         metadata jsonb NOT NULL,
         readers text[] NOT NULL)`,
    );
    await session.run(`COMMENT ON TABLE ${table} IS ${pg.escapeLiteral(toComment(mark))}`);
    await session.run(`CREATE INDEX ON ${table} (document_id)`);
    await session.run(`CREATE INDEX ON ${table} USING gin (readers)`);
  }

  /** In a transaction. A view on the old table makes it fail, as nothing of the user's is dropped. */
  async publish(mark: string, replaced?: string): Promise<void> {
    const { session } = this;
    if (replaced === mark) return;
    const [table, named] = [await this.require(mark), this.qualify(this.name)];
    // From here on, the name cannot pass to another table.
    if (replaced) await session.run(`LOCK TABLE ${named}`);
    const published = await this.findPublishedMark();
    if (published === mark) return;
    if (published !== replaced) throw takenName('table', this.name);
    const policies = await session.run(COPY_POLICIES, [this.schema, this.name]);
    if (replaced) {
      await this.runAll(await session.run(COPY_RIGHTS, [named, table]));
      await session.run(`DROP TABLE ${named}`);
    }
    await session.run(`ALTER TABLE ${table} RENAME TO ${quote(this.name)}`);
    await this.runAll(policies);
  }

  private async runAll(statements: (string | null)[][]): Promise<void> {
    for (const [statement] of statements) await this.session.run(String(statement));
  }

  private async describe(names: string[]) {
    const rows = await this.session.run(
      `SELECT relname, obj_description(c.oid, 'pg_class')
       FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
       WHERE nspname = $1 AND relname = ANY($2)`,
      [this.schema, names],
    );
    return rows.map(([name, comment]) => ({
      name: String(name),
      mark: /^Kept by Headwater \(([\da-f]{24})\)/.exec(comment ?? '')?.[1],
    }));
  }

  private qualify(name: string): string {
    return `${quote(this.schema)}.${quote(name)}`;
  }
}
