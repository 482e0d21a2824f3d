import { collect, connect } from '../../support/connection.js';
import { createTable, type Database } from './database.js';

const keysOf = ({ items }) => items.map((item) => item.key);

export function timeZoneChecks(db: Database) {
  const open = (config: object) => connect(db.connector, { ...db.config, ...config });

  describe("the database's time zone", () => {
    it('decides the rows of a view', async () => {
      const inHours = (hours: number) =>
        new Date(Date.now() + hours * 3_600_000).toISOString().slice(0, 19);
      const { name } = await createTable(
        db,
        `id int, starts ${db.sql.timestamp}`,
        [1, inHours(8)],
        [2, inHours(10)],
      );
      await db.run(`CREATE VIEW begun AS SELECT id FROM ${name} WHERE starts < now()`);

      expect(keysOf(await collect((await open({ tables: ['begun'] })).load()))).toEqual([
        'begun/1',
      ]);
    });

    it('moves neither a printed time nor the start of a poll', async () => {
      const { name, insert, config } = await createTable(
        db,
        `id int, at ${db.sql.zonedTime}`,
        [1, '2024-05-01 20:00:00'],
        [2, '2024-05-01 21:00:00.125'],
        [3, null],
      );
      const connection = await open({ ...config, updatedAtColumn: 'at' });
      const { cursor } = await collect(connection.load());
      await insert(4, '2024-05-01 20:56:00');
      const polled = await collect(connection.poll(cursor));

      expect(Object.values(cursor)).toEqual([
        expect.stringMatching(/^2024-05-01 12:00:00\.125(\+00)?$/),
      ]);
      expect(keysOf(polled)).toEqual([2, 3, 4].map((id) => `${name}/${id}`));
    });
  });
}
