import { z } from 'zod';

// Building blocks of config schemas. Their marks reach the API's JSON Schema, where the service
// and the console read them. `.meta({ advanced: true })` folds a field away in the form, and
// `.meta({ multiline: true })` gives it a text area.

/** Encrypted at rest and never shown again. */
export const secret = (description: string) =>
  z.string().min(1).meta({ description, writeOnly: true });

/** Decides where secrets are sent: when it changes, they must be entered again. */
export const destination = <Schema extends z.ZodType>(schema: Schema, description: string) =>
  schema.meta({ description, destination: true });

/** A change of its origin counts as a change of destination. */
export const httpUrl = (description: string) =>
  z
    .url({ protocol: /^https?$/, error: 'Must be an http or https URL' })
    .refine(
      (url) => !/^https?:\/\/[^/?#]*@/i.test(url),
      'Give credentials in "auth", not in the URL',
    )
    .meta({ description });

/** The `syncGroups` of a connector that has `listMembers`. `needs` names the rights that it takes. */
export const syncGroups = (needs: string) =>
  z
    .boolean()
    .default(false)
    .describe(
      `Also read who is in each group, so that a user's e-mail address finds what is shared with their groups. ${needs}`,
    );
