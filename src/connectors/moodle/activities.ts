import { z } from 'zod';
import type { Item } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { renderDiscussion, type Discussion } from '../../sdk/records/discussion.js';
import { inlineItem } from '../../sdk/records/inline-item.js';
import type { MoodleApi } from './api.js';
import { fileSchema, type Course, type Module } from './courses.js';
import { fileItems } from './files.js';
import { dateOf, toMarkdown, timeOf } from './text.js';
import { mapInSeries } from '../../base/map-in-series.js';

const html = z.string().nullish();
const seconds = z.number().nullish();
const assignmentSchema = z.object({
  cmid: z.number(),
  intro: html,
  activity: html,
  allowsubmissionsfromdate: seconds,
  duedate: seconds,
  timemodified: seconds,
  introattachments: z.array(fileSchema).default([]),
});
const quizSchema = z.object({
  coursemodule: z.number(),
  intro: html,
  timeopen: seconds,
  timeclose: seconds,
  timelimit: seconds,
  timemodified: seconds,
});
const assignmentsAnswer = z.object({
  courses: z.array(z.object({ assignments: z.array(assignmentSchema) })),
});

type Details = {
  fields: Discussion['fields'];
  html: (string | null | undefined)[];
  changed?: number | null;
};

function toItem(
  api: MoodleApi,
  { described }: Module,
  { fields, html, changed }: Details,
): Promise<Item> {
  return inlineItem({ ...described, updatedAt: timeOf(changed) }, async () => {
    const parts = await mapInSeries(html, (part) => toMarkdown(api, part, described.url));
    return renderDiscussion({
      title: described.title,
      fields: { Course: described.metadata.course, ...fields },
      body: parts.map((part) => part.trim()).join('\n\n'),
    });
  });
}

/** These functions leave out what they refuse, with a warning at most. */
function refused({ name }: Module): never {
  throw new ConnectorError('permission', `Moodle lists "${name}", but does not give its details.`);
}

export async function assignmentItems(
  api: MoodleApi,
  course: Course,
  modules: Module[],
  withFiles: boolean,
) {
  if (modules.length === 0) return [];
  const parameters = { 'courseids[0]': course.id, includenotenrolledcourses: 1 };
  const { courses } = await api.call('mod_assign_get_assignments', parameters, assignmentsAnswer);
  const assignments = courses.flatMap((one) => one.assignments);
  const items = await mapInSeries(modules, async (module) => {
    const found = assignments.find(({ cmid }) => cmid === module.id) ?? refused(module);
    const fields = { Opens: dateOf(found.allowsubmissionsfromdate), Due: dateOf(found.duedate) };
    const details = { fields, html: [found.intro, found.activity], changed: found.timemodified };
    return [
      await toItem(api, module, details),
      ...fileItems(module, withFiles ? found.introattachments : []),
    ];
  });
  return items.flat();
}

/** Questions can be had only by starting an attempt, which a sync must not do. */
export async function quizItems(api: MoodleApi, course: Course, modules: Module[]) {
  if (modules.length === 0) return [];
  const schema = z.object({ quizzes: z.array(quizSchema) });
  const { quizzes } = await api.call(
    'mod_quiz_get_quizzes_by_courses',
    { 'courseids[0]': course.id },
    schema,
  );
  return mapInSeries(modules, async (module) => {
    const found = quizzes.find(({ coursemodule }) => coursemodule === module.id) ?? refused(module);
    const fields = {
      Opens: dateOf(found.timeopen),
      Closes: dateOf(found.timeclose),
      'Time limit': found.timelimit ? `${Math.round(found.timelimit / 60)} minutes` : undefined,
    };
    return toItem(api, module, { fields, html: [found.intro], changed: found.timemodified });
  });
}
