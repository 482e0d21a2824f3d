/** The entries of a typed list, without blank ones. */
export const splitList = (text: string, separator: string | RegExp = ',') =>
  text.split(separator).flatMap((entry) => entry.trim() || []);
