import { z } from 'zod';
import { label } from '../../../infra/http/route.js';
import { documentsQuerySchema } from '../document.schemas.js';

const names = z.array(z.string());
const { user, groups } = documentsQuerySchema.shape;

export const readerQuerySchema = z.strictObject({
  user: user.describe(
    "The person's e-mail address or id. Leave it out with a key that is bound to a person",
  ),
  groups,
  knowledgeBase: label.optional().describe('Looks only at the sources of this knowledge base'),
});

export const readerNamesSchema = z
  .object({
    names: names.describe("The person's names that apply in every source"),
    sources: z
      .array(z.object({ sourceId: z.uuid(), names }))
      .describe(
        "More names, from each source's groups. They apply only to that source's documents",
      ),
  })
  .meta({ id: 'ReaderNames' });

export type ReaderQuery = z.infer<typeof readerQuerySchema>;
export type ReaderNames = z.infer<typeof readerNamesSchema>;
