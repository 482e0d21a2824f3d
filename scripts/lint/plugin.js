import { relative, sep } from 'node:path';
import { root } from '../files.mjs';
import { checkImport, findLayer } from './layers.js';

const IMPORTS = [
  'ImportDeclaration',
  'ExportAllDeclaration',
  'ExportNamedDeclaration[source]',
  'ImportExpression',
  'TSImportType',
].join();

const layers = {
  create(context) {
    const file = relative(root, context.filename).replaceAll(sep, '/');
    return {
      Program(node) {
        if (!file.startsWith('src/') || findLayer(file)) return;
        const message = 'This file is in no layer. Add its folder to scripts/lint/layers.js.';
        context.report({ node, message });
      },
      [IMPORTS]({ source }) {
        const message =
          typeof source.value === 'string'
            ? checkImport(file, source.value)
            : 'Name the module in a plain string, so that its layer can be checked.';
        if (message) context.report({ node: source, message });
      },
    };
  },
};

export default { rules: { layers } };
