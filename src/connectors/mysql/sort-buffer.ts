import type { Row } from '../../sdk/families/sql/session.js';
import type { Client } from './client.js';

const OUT_OF_SORT_MEMORY = 1038;
const LARGER_BUFFERS = [16, 128, 1024].map((megabytes) => megabytes * 1024 * 1024);

function isOutOfSortMemory(error: unknown): boolean {
  const cause = error instanceof Error ? error.cause : undefined;
  return cause instanceof Error && 'errno' in cause && cause.errno === OUT_OF_SORT_MEMORY;
}

/**
 * MySQL sorts JSON values along with their rows, and fails before the first row when one exceeds
 * the sort buffer. That is the server's memory, so it grows only when it must.
 */
export function streamSorted(client: Client, statement: string, values: string[]) {
  let read = client.stream(statement, values);
  let hasBegun = false;

  return async (count: number): Promise<Row[]> => {
    for (const bytes of hasBegun ? [] : LARGER_BUFFERS) {
      hasBegun = true;
      try {
        return await read(count);
      } catch (error) {
        if (!isOutOfSortMemory(error)) throw error;
        await client.command(`SET SESSION sort_buffer_size = ${bytes}`);
        read = client.stream(statement, values);
      }
    }
    return read(count);
  };
}
