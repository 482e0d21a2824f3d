import { parseArgs } from 'node:util';
import { z } from 'zod';
import { engineBackend } from './engine-backend.js';
import { playSchedules } from './schedule.js';

const flagsSchema = z.object({
  count: z.coerce.number().int().min(1).default(10_000),
  seed: z.coerce.number().int().min(0).default(1),
});

try {
  const { values } = parseArgs({
    options: { count: { type: 'string' }, seed: { type: 'string' } },
  });
  const { seed, count } = flagsSchema.parse(values);
  console.table(await playSchedules(engineBackend, seed, count));
  console.log(`${count} schedules passed, ${Math.round(process.uptime())} s`);
} catch (error) {
  console.error(error instanceof z.ZodError ? z.prettifyError(error) : error.message);
  process.exitCode = 1;
}
