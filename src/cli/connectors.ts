import { Log } from '../infra/log/log.js';
import { Settings } from '../infra/settings/settings.js';
import { ConnectorCatalog } from '../modules/connections/connector-catalog.js';
import { configTable, toCellText } from '../sdk/records/config-table.js';
import { markdownTable } from '../sdk/text/markdown.js';
import { UsageError } from './usage-error.js';

/** Prints the table of all connectors, or that of one's config. */
export async function showConnectors(type: string | undefined): Promise<void> {
  const catalog = await ConnectorCatalog.load(new Settings(), Log.create('warn'), []);
  if (type === undefined) {
    const rows = catalog.all.map((one) => [`\`${one.type}\``, toCellText(one.description)]);
    return console.log(markdownTable([['Type', 'Syncs'], ...rows]));
  }
  const connector = catalog.find(type);
  if (!connector)
    throw new UsageError(
      `There is no connector "${type}". Run \`headwater connectors\` to list them.`,
    );
  console.log(configTable(connector));
}
