// Stands in for `@jest/globals`, which works only in Jest's sandbox.
import { ModuleMocker } from 'jest-mock';

/** Has `fn`, `spyOn`, `replaceProperty` and `restoreAllMocks`. */
export const jest = new ModuleMocker(globalThis);
