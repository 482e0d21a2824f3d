import { z } from 'zod';
import { findTemplateError } from '../documents/url-template.js';

/** It is repeated with every chunk. */
const MAX_METADATA_KIB = 16;

export const chunkingSchema = z.strictObject({
  maxChars: z.int().min(100).max(100_000),
  maxTokens: z
    .int()
    .min(16)
    .max(100_000)
    .nullable()
    .describe('The most `cl100k_base` tokens in a chunk. Null means no limit'),
  overlapChars: z
    .int()
    .min(0)
    .max(50_000)
    .describe('How many characters of the previous chunk are repeated, up to half of `maxChars`'),
  skipQuoted: z.boolean().describe('Leaves the quoted history of mail replies out of the chunks'),
});

export const sourceMetadataSchema = (z.record(z.string(), z.unknown()) as z.ZodType<object>)
  .refine(
    (metadata) => Buffer.byteLength(JSON.stringify(metadata)) <= MAX_METADATA_KIB * 1024,
    `Must be at most ${MAX_METADATA_KIB} KiB as JSON`,
  )
  .nullable()
  .describe("Added to each document's metadata. The document's own fields take precedence");

export const urlTemplateSchema = z
  .string()
  .max(2000)
  .superRefine((template, context) => {
    const message = findTemplateError(template);
    if (message) context.addIssue({ code: 'custom', message });
  })
  .nullable()
  .describe("Replaces each document's URL. `{key}` and `{path}` are percent-encoded by segment");
