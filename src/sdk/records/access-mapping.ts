import { z } from 'zod';
import type { Access } from '../contract/connector.js';
import { accessOf } from './access.js';

/** The config that says where a record holds each part of its access list. */
export const accessMapping = (place: (description: string) => z.ZodType<string>) =>
  z
    .strictObject({
      public: place('A field that is true if everyone may read the record.').optional(),
      users: place(
        'A field with the users who may read the record, as a list or as comma-separated text.',
      ).optional(),
      groups: place(
        'A field with the groups that may read the record, as a list or as comma-separated text.',
      ).optional(),
      domains: place(
        'A field with the e-mail domains that may read the record, as a list or as comma-separated text.',
      ).optional(),
    })
    .refine((parts) => Object.values(parts).some(Boolean), 'Name at least one part, such as users')
    .optional();

const TRUE: unknown[] = [true, 'true', 't', 1, '1'];

function toNames(value: unknown): string[] {
  if (typeof value === 'string') return value.split(',');
  return [value]
    .flat(2)
    .filter((name) => typeof name === 'string' || typeof name === 'number')
    .map(String);
}

/** A part that is missing, or is no name, grants nothing. */
export function mapAccess(read: (part: keyof Access) => unknown): Access {
  return accessOf({
    public: TRUE.includes(read('public')),
    users: toNames(read('users')),
    groups: toNames(read('groups')),
    domains: toNames(read('domains')),
  });
}
