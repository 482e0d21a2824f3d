import { BATCH_ROWS, drain, type MaintenanceTask } from './task.js';

/** An exchange that began just before the expiry still writes to its consent. */
const CLEAR = `
  DELETE FROM consents WHERE id IN (
    SELECT id FROM consents WHERE expires_at < now() - interval '10 minutes'
    LIMIT ${BATCH_ROWS} FOR UPDATE SKIP LOCKED)
  RETURNING id`;

export const clearConsents: MaintenanceTask = ({ batch }) =>
  drain(async () => (await batch((sql) => sql.query(CLEAR))).length);
