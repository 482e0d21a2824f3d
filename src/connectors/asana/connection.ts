import { z } from 'zod';
import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import { naming } from '../../sdk/network/responses.js';
import { listingsOf } from '../../sdk/parts/connection.js';
import { AsanaApi } from './api.js';
import { attachmentContent } from './attachments.js';
import type { AsanaConfig } from './config.js';
import { syncToken } from './events.js';
import { discoverProjects } from './projects.js';
import { AsanaReader } from './reader.js';
import { taskSchema, taskText } from './tasks.js';

const locatorSchema = z.union([
  z.object({ task: taskSchema }),
  z.object({ attachment: z.string() }),
]);

export function connect(config: AsanaConfig, context: ConnectorContext): Connection {
  const api = new AsanaApi(config, context);
  const reader = new AsanaReader(api, config);

  return {
    ...listingsOf(reader),
    async test() {
      const [project] = await reader.list();
      if (project) await naming(project.label, syncToken(api, project.id));
    },
    async fetch(item) {
      const locator = locatorSchema.parse(item.locator);
      if ('attachment' in locator) return attachmentContent(api, locator.attachment);
      return { body: await taskText(api, locator.task) };
    },
    discover: () => discoverProjects(api),
  };
}
