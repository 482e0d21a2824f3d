/** The connectors whose config describes an API, and which can trace a test read. */
export const BUILDABLE: Record<string, string> = { rest: 'REST API', airbyte: 'Manifest' };
