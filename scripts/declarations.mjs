// Brings dist/client/*.d.ts up to date. Each file is declared by itself, which takes no type check.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { modifiedAt, root } from './files.mjs';

const sourceOf = (file) => join(root, 'src', 'client', file);
const targetOf = (file) => join(root, 'dist', 'client', file.replace(/\.ts$/, '.d.ts'));

function declare(file) {
  // Loading TypeScript is most of the cost, and `import` would scan it for exports as well.
  const ts = createRequire(import.meta.url)('typescript');
  const { outputText, diagnostics } = ts.transpileDeclaration(
    readFileSync(sourceOf(file), 'utf8'),
    {
      fileName: file,
      compilerOptions: { strict: true },
      reportDiagnostics: true,
    },
  );
  for (const { messageText } of diagnostics) {
    console.error(`src/client/${file}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
    process.exitCode = 1;
  }
  if (diagnostics.length === 0) writeFileSync(targetOf(file), outputText);
}

mkdirSync(targetOf(''), { recursive: true });
for (const file of readdirSync(sourceOf(''))) {
  const isSource = file.endsWith('.ts') && !file.endsWith('.test.ts');
  if (isSource && modifiedAt(targetOf(file)) <= modifiedAt(sourceOf(file))) declare(file);
}
