import { defineConfig } from 'vite';

export default defineConfig({
  // Relative, so that a proxy can serve Headwater below a path.
  base: './',
  build: {
    outDir: '../dist/console',
    emptyOutDir: true,
    // The content security policy allows no data: URL.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    license: { fileName: 'licenses.md' },
  },
});
