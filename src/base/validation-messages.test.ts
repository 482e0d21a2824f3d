import { z } from 'zod';
import { describeIssue } from './validation-messages.js';

const messagesFor = (schema: z.ZodType, value: unknown) =>
  schema.safeParse(value, { error: describeIssue }).error?.issues.map(({ message }) => message);

const auth = z.discriminatedUnion('type', [
  z.object({ type: z.literal('basic') }),
  z.object({ type: z.literal('bearer') }),
]);
const drives = z.union([z.literal(true), z.array(z.string().min(1))]);

describe('a value that fails a check', () => {
  it.each<[string, z.ZodType, unknown]>([
    ['This field is required', z.object({ url: z.string() }), {}],
    ['This field is required', z.object({ drives }), {}],
    ['Must be text', z.string(), 1],
    ['Must be a number', z.int(), 'many'],
    ['Must be a whole number', z.int(), 1.5],
    ['Must be true or false', z.boolean(), 'yes'],
    ['Must be a list', z.array(z.string()), 'a'],
    ['Must be an object', z.object({}), null],
    ['Must be at most 100', z.int().max(100), 101],
    ['Must be at least 1', z.int().min(1), 0],
    ['Must be more than 0', z.number().positive(), 0],
    ['Must not be empty', z.string().min(1), ''],
    ['Must not be empty', z.array(z.string()).min(1), []],
    ['Must have at most 3 characters', z.string().max(3), 'long'],
    ['Must have exactly 2 characters', z.string().length(2), 'a'],
    ['Must have at most 1 entry', z.array(z.int()).max(1), [1, 2]],
    ['Must be "auto" or "off"', z.enum(['auto', 'off']), 'on'],
    ['Must be "basic" or "bearer"', auth, { type: 'digest' }],
    ['Must be a whole URL, such as https://example.com', z.url(), 'example.com'],
    ['Must be an id in the form of a UUID', z.guid(), '7'],
    ['Must match the pattern /^\\d+$/', z.string().regex(/^\d+$/), 'a'],
    ['Must be true or a list', drives, 'all'],
    ['At 1: Must be text', drives, ['a', 2]],
    ['There is no field "a"', z.strictObject({}), { a: 1 }],
    ['This name is not valid. Must not be empty', z.record(z.string().min(1), z.int()), { '': 1 }],
    ['This value is not valid', z.string().refine(() => false), 'a'],
  ])('is refused with: %s', (message, schema, value) => {
    expect(messagesFor(schema, value)).toEqual([message]);
  });

  it('keeps the message that its schema gives', () => {
    expect(messagesFor(z.int().max(5, 'Five is plenty'), 6)).toEqual(['Five is plenty']);
  });
});
