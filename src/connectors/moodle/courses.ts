import { z } from 'zod';
import type { Item } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import type { Part } from '../../sdk/parts/part.js';
import { cursorAtAnswer } from '../../sdk/paging/time-cursor.js';
import type { MoodleApi } from './api.js';
import { plainName } from './text.js';

const KINDS = ['resource', 'folder', 'page', 'book', 'forum', 'assign', 'quiz'];

const courseSchema = z.object({ id: z.number(), fullname: plainName });
export const fileSchema = z.object({
  filename: z.string(),
  filepath: z.string().nullish(),
  filesize: z.number().optional(),
  fileurl: z.string().nullish(),
  timemodified: z.number().nullish(),
});
const moduleSchema = z.object({
  id: z.number(),
  instance: z.number().optional(),
  name: plainName,
  modname: z.string(),
  visible: z.number().default(1),
  uservisible: z.boolean().default(true),
  contents: z
    .array(fileSchema.extend({ type: z.string(), content: z.string().nullish() }))
    .default([]),
});
const sectionsSchema = z.array(z.object({ name: plainName, modules: z.array(moduleSchema) }));

export type MoodleFile = z.infer<typeof fileSchema>;
export type Course = Part & { name: string };
/** An activity or resource, with what all of its documents say of themselves. */
export type Module = z.infer<typeof moduleSchema> & {
  described: Required<Pick<Item, 'key' | 'title' | 'url'>> & {
    metadata: { kind: string; course: string; section: string };
  };
};

function courseOf({ id, fullname }: z.infer<typeof courseSchema>): Course {
  return { id: String(id), name: fullname, label: `course "${fullname}" (${id})` };
}

export async function enrolledCourses(api: MoodleApi): Promise<Course[]> {
  const { userid } = await api.call(
    'core_webservice_get_site_info',
    {},
    z.object({ userid: z.number() }),
  );
  const parameters = { userid, returnusercount: 0 };
  return (await api.call('core_enrol_get_users_courses', parameters, z.array(courseSchema))).map(
    courseOf,
  );
}

/** One at a time: asked for a list of ids, Moodle 4.5 crashes if one of them does not exist. */
export async function coursesById(api: MoodleApi, ids: string[]): Promise<Course[]> {
  const schema = z.object({ courses: z.array(courseSchema) });
  const found: Course[] = [];
  for (const value of new Set(ids)) {
    const { courses } = await api.call(
      'core_course_get_courses_by_field',
      { field: 'id', value },
      schema,
    );
    if (courses.length === 0) {
      throw new ConnectorError(
        'not_found',
        `Course ${value} is deleted or hidden. Show it, or take it out of "courses".`,
      );
    }
    found.push(...courses.map(courseOf));
  }
  return found;
}

/** What students can see of a course, without content. `at` is Moodle's clock. */
export async function fetchOutline(api: MoodleApi, course: Pick<Course, 'id' | 'name'>) {
  const { body, response } = await api.answer(
    'core_course_get_contents',
    { courseid: course.id },
    sectionsSchema,
  );
  const modules = body.flatMap((section) =>
    section.modules
      .filter(
        ({ modname, visible, uservisible }) => KINDS.includes(modname) && visible && uservisible,
      )
      .map((module): Module => {
        const described = {
          key: `${course.id}/${module.id}`,
          title: module.name,
          url: `${api.site}/mod/${module.modname}/view.php?id=${module.id}`,
          metadata: { kind: module.modname, course: course.name, section: section.name },
        };
        return { ...module, described };
      }),
  );
  return { modules, at: cursorAtAnswer(response) };
}
