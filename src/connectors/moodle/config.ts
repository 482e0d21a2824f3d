import { z } from 'zod';
import { attachments, pageSize, reloadDays } from '../../sdk/parts/config.js';
import { httpUrl, secret } from '../../sdk/contract/fields.js';

export const moodleConfig = z.strictObject({
  baseUrl: httpUrl("The site's address, such as https://moodle.example.com."),
  token: secret('A web service token for the REST protocol.'),
  courses: z
    .array(z.string().regex(/^\d+$/, "Must be a course id, the number in the course's URL"))
    .default([])
    .describe(
      "Ids of the courses to sync. The default is those in which the token's user is enrolled.",
    ),
  forums: z.boolean().default(true).describe("Whether to sync the forums' discussions."),
  attachments: attachments.describe(
    'Whether to sync the files of resources, folders and assignments.',
  ),
  reloadDays,
  pageSize: pageSize(100),
});

export type MoodleConfig = z.infer<typeof moodleConfig>;
