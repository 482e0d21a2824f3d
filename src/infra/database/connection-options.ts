export const APPLICATION_NAME = 'headwater';

/** Without the two times, a server that has vanished is noticed only after hours. */
export const connectionOptions = (url: string) => ({
  connectionString: url,
  application_name: APPLICATION_NAME,
  connectionTimeoutMillis: 10_000,
  keepAlive: true,
  keepAliveInitialDelayMillis: 10_000,
});
