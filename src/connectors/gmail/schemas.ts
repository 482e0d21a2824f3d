import { z } from 'zod';

const optional = z.string().optional();
/** Gmail leaves out a list that is empty. */
const listOf = <Entry extends z.ZodType>(entry: Entry) => z.array(entry).default([]);

export const partBody = z.object({
  attachmentId: optional,
  size: z.number().optional(),
  data: optional,
});

const part = z.object({
  partId: z.string().default(''),
  mimeType: z.string().default('text/plain'),
  filename: optional,
  headers: listOf(z.object({ name: z.string(), value: z.string().default('') })),
  body: partBody.default({}),
  get parts() {
    return z.array(part).optional();
  },
});

export const message = z.object({
  id: z.string(),
  labelIds: listOf(z.string()),
  internalDate: z.coerce.number().default(0),
  payload: part.prefault({}),
});

export const thread = z.object({ id: z.string(), messages: listOf(message) });

export const threadList = z.object({
  threads: listOf(z.object({ id: z.string() })),
  nextPageToken: optional,
});

const touched = listOf(
  z.object({
    message: z.object({ threadId: z.string() }),
    labelIds: z.array(z.string()).optional(),
  }),
);

export const historyList = z.object({
  history: listOf(
    z.object({
      id: z.string(),
      messagesAdded: touched,
      messagesDeleted: touched,
      labelsAdded: touched,
      labelsRemoved: touched,
    }),
  ),
  historyId: z.string(),
  nextPageToken: optional,
});

export const labelList = z.object({
  labels: listOf(z.object({ id: z.string(), name: z.string() })),
});

export const profile = z.object({ emailAddress: z.string(), historyId: z.string() });

export type Part = z.infer<typeof part>;
export type Message = z.infer<typeof message>;
export type Thread = z.infer<typeof thread>;
export type Label = z.infer<typeof labelList>['labels'][number];
