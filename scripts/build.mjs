// Builds whatever is out of date: the service, the client's package and the console. With --service
// it leaves out the declarations for plug-ins, which are slow to make and which no start needs.
await import('./compile.mjs');
await import('./declarations.mjs');
await import('./client-package.mjs');
if (!process.argv.includes('--service')) await import('./sdk-declarations.mjs');
await import('./console.mjs');
