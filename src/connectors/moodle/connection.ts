import { z } from 'zod';
import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import { naming } from '../../sdk/network/responses.js';
import { listingsOf } from '../../sdk/parts/connection.js';
import { MoodleApi } from './api.js';
import type { MoodleConfig } from './config.js';
import { enrolledCourses, fetchOutline } from './courses.js';
import { discussionText } from './forums.js';
import { pageText, partsSchema } from './pages.js';
import { MoodleReader } from './reader.js';

const locatorSchema = z.union([
  z.object({ file: z.string() }),
  z.object({ parts: partsSchema }),
  z.object({ discussion: z.number(), forum: z.string() }),
]);

export function connect(config: MoodleConfig, context: ConnectorContext): Connection {
  const api = new MoodleApi(config, context);
  const reader = new MoodleReader(api, config);

  return {
    ...listingsOf(reader),
    // Discussions come in numbered pages.
    shifting: config.forums,
    // Each request takes one of the site's PHP workers, which its students need too.
    concurrency: 4,
    async test() {
      const [course] = await reader.list();
      if (course) await naming(course.label, fetchOutline(api, course));
    },
    async fetch(item) {
      const locator = locatorSchema.parse(item.locator);
      if ('file' in locator) return { body: await api.download(locator.file) };
      if ('parts' in locator) return { body: await pageText(api, item.title ?? '', locator.parts) };
      return { body: await discussionText(api, item, locator.discussion, locator.forum) };
    },
    async discover() {
      const courses = await enrolledCourses(api);
      return courses.map(({ id, name }) => ({ field: 'courses', value: id, label: name }));
    },
  };
}
