import { z } from 'zod';
import { attachments, pageSize } from '../../sdk/parts/config.js';
import { httpUrl, secret } from '../../sdk/contract/fields.js';
import { tablesField } from '../../sdk/families/tables/choices.js';

export const dingtalkConfig = z.strictObject({
  clientId: z.string().trim().min(1).describe("The internal app's Client ID, once called AppKey."),
  clientSecret: secret("The app's Client Secret, once called AppSecret."),
  operatorId: z.string().trim().min(1).describe('The unionId of the person to read as.'),
  bases: z
    .array(z.string().regex(/^[\w-]+$/, 'Must be a base id, the part of its URL after /nodes/'))
    .min(1)
    .describe('Ids of the AI Tables to sync.'),
  tables: tablesField,
  attachments,
  timeZone: z
    .string()
    .refine(isTimeZone, 'Must be a time zone such as Asia/Shanghai')
    .default('Asia/Shanghai')
    .describe('The time zone in which dates are written.'),
  baseUrl: httpUrl("DingTalk's API.").default('https://api.dingtalk.com').meta({ advanced: true }),
  pageSize: pageSize(100),
});

export type DingtalkConfig = z.infer<typeof dingtalkConfig>;

function isTimeZone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone });
    return true;
  } catch {
    return false;
  }
}
