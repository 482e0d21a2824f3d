/** What npm sets for the script that runs the tests would point an inner npm at this checkout. */
export function toNewcomerEnvironment() {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_ENV$)/.test(name));
  return {
    ...Object.fromEntries(inherited),
    SCARF_ANALYTICS: 'false',
    npm_config_prefer_offline: 'true',
    npm_config_update_notifier: 'false',
  };
}
