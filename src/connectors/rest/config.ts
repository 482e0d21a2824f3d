import { z } from 'zod';
import { authSchema } from '../../sdk/auth/auth-config.js';
import { fieldPath } from '../../base/field-path.js';
import { httpUrl } from '../../sdk/contract/fields.js';
import { mappingFields } from '../../sdk/records/mapping-fields.js';

const kind = <Type extends string>(type: Type) =>
  z.literal(type).describe('How the API splits its results into pages.');
const param = (description: string) => z.string().min(1).describe(description);
const scalar = z.union([z.string(), z.number(), z.boolean()]);

const pageSize = {
  sizeParam: param('The parameter for the page size.').optional(),
  size: z.int().positive().optional().describe('The page size to ask for. The default is 100.'),
};
const hasMorePath = fieldPath('A field that is false on the last page.').optional();

const pagination = z.discriminatedUnion('type', [
  z.strictObject({ type: kind('none') }).meta({ title: 'One page' }),
  z
    .strictObject({
      type: kind('page'),
      param: param('The parameter for the page number.').default('page'),
      start: z.int().min(0).default(1).describe('The number of the first page.'),
      ...pageSize,
      hasMorePath,
    })
    .meta({ title: 'Page number' }),
  z
    .strictObject({
      type: kind('offset'),
      param: param('The parameter for the number of records to skip.').default('offset'),
      ...pageSize,
      hasMorePath,
    })
    .meta({ title: 'Offset' }),
  z
    .strictObject({
      type: kind('cursor'),
      param: param('The parameter for the cursor.').default('cursor'),
      path: fieldPath('Where the answer holds the next cursor.'),
      ...pageSize,
      hasMorePath,
    })
    .meta({ title: 'Cursor' }),
  z
    .strictObject({
      type: kind('nextUrl'),
      path: fieldPath("Where the answer holds the next page's URL."),
      hasMorePath,
    })
    .meta({ title: 'Next URL' }),
  z.strictObject({ type: kind('linkHeader') }).meta({ title: 'Link header' }),
]);

export const restConfig = z
  .strictObject({
    url: httpUrl('The endpoint that lists the records.'),
    method: z.enum(['GET', 'POST']).default('GET').describe('The HTTP method.'),
    query: z
      .record(z.string(), z.union([scalar, z.array(z.string())]))
      .optional()
      .describe('Query parameters.'),
    headers: z.record(z.string(), z.string()).optional().describe('Request headers.'),
    body: z
      .union([z.record(z.string(), z.unknown()), z.array(z.unknown()), z.string()])
      .optional()
      .meta({ description: 'The body of a POST: JSON, or text sent as it is.', multiline: true }),
    auth: authSchema.default({ type: 'none' }).describe('How to authenticate.'),
    pagination: pagination
      .default({ type: 'linkHeader' })
      .describe('How to get the next page. The default follows a Link header, if there is one.'),
    itemsPath: fieldPath(
      'The path to the records in the answer. By default they are found automatically.',
    ).optional(),
    ...mappingFields,
    sinceParam: param('The parameter that asks for changes since a time.').optional(),
    sinceFormat: z.enum(['iso', 'date', 'seconds', 'milliseconds']).optional().meta({
      description:
        'The time format of sinceParam. The default is the format that updatedAtField has.',
      advanced: true,
    }),
    overlapSeconds: z.int().min(0).default(300).meta({
      description: 'How far each poll reaches back before the last change that it knows.',
      advanced: true,
    }),
    maxPages: z.int().positive().default(1000).meta({
      description: 'The most pages to read. A listing that needs more fails, and deletes nothing.',
      advanced: true,
    }),
    requestsPerSecond: z.number().min(0.001).optional().meta({
      description: 'The most requests to send in a second.',
      advanced: true,
    }),
  })
  .refine((config) => config.body === undefined || config.method === 'POST', {
    path: ['body'],
    error: 'A body needs the method POST',
  })
  .refine((config) => !config.sinceParam || config.updatedAtField, {
    path: ['updatedAtField'],
    error: 'sinceParam needs updatedAtField, to know the time of the last change',
  });

export type RestConfig = z.infer<typeof restConfig>;
export type Pagination = RestConfig['pagination'];
