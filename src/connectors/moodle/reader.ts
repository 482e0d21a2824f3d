import { z } from 'zod';
import type { Item, Json, Page } from '../../sdk/contract/connector.js';
import { unless } from '../../sdk/network/responses.js';
import type { PartReader } from '../../sdk/parts/part.js';
import { sinceOf } from '../../sdk/paging/time-cursor.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { readState } from '../../sdk/contract/stored-state.js';
import { assignmentItems, quizItems } from './activities.js';
import type { MoodleApi } from './api.js';
import type { MoodleConfig } from './config.js';
import { coursesById, enrolledCourses, fetchOutline, type Course, type Module } from './courses.js';
import { fileItems } from './files.js';
import { discussionItems } from './forums.js';
import { pageItem } from './pages.js';

const cursorSchema = z.object({ at: z.string(), outline: z.string() });
const updatesSchema = z.object({ instances: z.array(z.object({ id: z.number() })) });

export class MoodleReader implements PartReader<Course> {
  readonly reloadDays: number;

  constructor(
    private readonly api: MoodleApi,
    private readonly config: MoodleConfig,
  ) {
    this.reloadDays = config.reloadDays;
  }

  list(): Promise<Course[]> {
    const { courses } = this.config;
    return courses.length > 0 ? coursesById(this.api, courses) : enrolledCourses(this.api);
  }

  async confirmGone(id: string): Promise<void> {
    await unless(['not_found'], fetchOutline(this.api, { id, name: '' }));
  }

  async *load(course: Course): AsyncIterable<Page> {
    const { modules, at } = await fetchOutline(this.api, course);
    yield* this.pagesOf(course, modules);
    yield { items: [], cursor: { at, outline: fingerprintOf(modules) } };
  }

  /** Moodle's list of updates leaves out what was deleted, hidden or shown. The outline has that. */
  async *poll(course: Course, stored: Json): AsyncIterable<Page> {
    const before = readState(cursorSchema, stored);
    const { modules, at } = await fetchOutline(this.api, course);
    const outline = fingerprintOf(modules);
    const isRearranged = outline !== before.outline;
    yield* this.pagesOf(
      course,
      isRearranged ? modules : await this.updated(course, modules, before.at),
    );
    yield { items: [], cursor: { at, outline }, removed: { unnamed: isRearranged } };
  }

  private async updated(course: Course, modules: Module[], cursor: string): Promise<Module[]> {
    const parameters = { courseid: course.id, since: Math.floor(sinceOf(cursor).getTime() / 1000) };
    const { instances } = await this.api.call(
      'core_course_get_updates_since',
      parameters,
      updatesSchema,
    );
    return modules.filter((module) => instances.some(({ id }) => id === module.id));
  }

  private async *pagesOf(course: Course, modules: Module[]): AsyncIterable<Page> {
    const { api, config } = this;
    const ofKind = (...kinds: string[]) => modules.filter(({ modname }) => kinds.includes(modname));
    const withFiles = config.attachments ? ofKind('resource', 'folder') : [];
    const items: Item[] = [
      ...ofKind('page', 'book').map(pageItem),
      ...withFiles.flatMap((module) => fileItems(module, module.contents)),
      ...(await assignmentItems(api, course, ofKind('assign'), config.attachments)),
      ...(await quizItems(api, course, ofKind('quiz'))),
    ];
    yield { items };
    for (const forum of config.forums ? ofKind('forum') : []) {
      for await (const page of discussionItems(api, forum, config)) yield { items: page };
    }
  }
}
