import { drain, type MaintenanceTask } from './task.js';

export const clearBlobs: MaintenanceTask = async ({ blobs, batch, stopping }) => {
  let after: string | undefined = '';
  while (after !== undefined) {
    const start: string = after;
    after = await batch((sql) => blobs.discardPage(sql, start));
  }
  return drain(() => blobs.removeDiscarded(stopping));
};

export const moveBlobsToBucket: MaintenanceTask = ({ blobs, stopping }) =>
  blobs.moveToBucket(stopping);
