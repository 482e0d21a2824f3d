import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

const packageFor = (language: string) => `@tesseract.js-data/${language}`;

/** The package's model with integer weights, which is the one that tesseract.js prefers. */
export function findLanguageFile(language: string): string {
  return require.resolve(`${packageFor(language)}/4.0.0_best_int/${language}.traineddata.gz`);
}

function isInstalled(language: string): boolean {
  if (!/^[a-z_]+$/.test(language)) return false;
  try {
    return Boolean(findLanguageFile(language));
  } catch {
    return false;
  }
}

/** Says what to install, if any of the languages is missing on this machine. */
export function describeMissingLanguages(languages: string[]): string | undefined {
  const missing = languages.filter((language) => !isInstalled(language));
  if (missing.length === 0) return undefined;
  const packages = missing.map(packageFor).join(' ');
  return `OCR has no data for ${missing.join(', ')}. Run "npm install ${packages}" where Headwater is installed.`;
}
