// Runs a test file with Jest's own test framework, but loads it with Node instead of Jest's sandbox.
// The sandbox evaluates the service and all its packages again for each file, which takes seconds.
// Here a worker loads them once. Only the modules in test/ are new for each file.
import { createRequire, register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { jest } from './jest-globals.js';

const require = createRequire(import.meta.url);
const { default: runWithCircus } = require('jest-circus/runner');

register('./module-hooks.js', import.meta.url);
process.setSourceMapsEnabled(true);

const formatStack = Error.prepareStackTrace;
let fileCount = 0;

/** jest-circus holds the state of one test file, so each file gets a new copy of it. */
function loadFramework(path) {
  delete require.cache[path];
  delete globalThis[Symbol.for('EVENT_HANDLERS')];
  return require(path);
}

/** What jest-circus asks of Jest's module loader. */
function createRuntime() {
  const query = `?file=${++fileCount}`;
  return {
    requireModule: require,
    requireInternalModule: loadFramework,
    unstable_shouldLoadAsEsm: () => true,
    unstable_importModule: (path) => import(pathToFileURL(path) + query),
    setGlobalsForRuntime() {},
    enterTestCode() {},
    leaveTestCode() {},
  };
}

function restoreVariables(variables) {
  for (const name of Object.keys(process.env)) {
    if (!(name in variables)) delete process.env[name];
  }
  Object.assign(process.env, variables);
}

export default async function runFile(globalConfig, config, _sandbox, _runtime, path, report) {
  const variables = { ...process.env };
  // Jest's formatter knows only the source maps of the sandbox.
  Error.prepareStackTrace = formatStack;
  try {
    const environment = { global: globalThis };
    return await runWithCircus(globalConfig, config, environment, createRuntime(), path, report);
  } finally {
    jest.restoreAllMocks();
    restoreVariables(variables);
  }
}
