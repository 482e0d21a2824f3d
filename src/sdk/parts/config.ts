import { z } from 'zod';

export const pageSize = (most: number, usual = most) =>
  z
    .int()
    .min(1)
    .max(most)
    .default(usual)
    .meta({ description: 'How many entries to ask for in one request.', advanced: true });

export const reloadDays = z.int().min(0).default(7).meta({
  description:
    'After how many days to list everything again, to catch what polls miss. 0 means never.',
  advanced: true,
});

export const reloadHours = (fallback: number, catches: string) =>
  z
    .number()
    .min(0)
    .default(fallback)
    .meta({
      description: `After how many hours to list everything again, to catch ${catches}. 0 means never.`,
      advanced: true,
    });

export const attachments = z.boolean().default(true).describe('Whether to sync attached files.');
