import pLimit from 'p-limit';
import type { z } from 'zod';
import type { Query } from '../../sdk/network/http.js';
import type { Item, Json, Page } from '../../sdk/contract/connector.js';
import { hasCode, unless } from '../../sdk/network/responses.js';
import type { Part, PartReader } from '../../sdk/parts/part.js';
import { reloadPeriod } from '../../sdk/parts/reloads.js';
import { storedToken } from '../../sdk/contract/stored-state.js';
import type { AsanaApi } from './api.js';
import { attachmentItems } from './attachments.js';
import type { AsanaConfig } from './config.js';
import { syncToken, touchedTasks } from './events.js';
import { chosenProjects, projectById } from './projects.js';
import {
  SLIM_FIELDS,
  slimTask,
  TASK_FIELDS,
  taskItem,
  taskKey,
  taskSchema,
  type Task,
} from './tasks.js';

const REQUESTS_AT_ONCE = 8;

type SlimTask = z.infer<typeof slimTask>;
/** By task: the sync token of a poll that heard of its comments. */
type CommentNews = Map<string, string>;

export class AsanaReader implements PartReader<Part> {
  readonly reloadDays: number;
  private projectIds = new Set<string>();

  constructor(
    private readonly api: AsanaApi,
    private readonly config: AsanaConfig,
  ) {
    this.reloadDays = config.reloadDays;
  }

  async list(): Promise<Part[]> {
    const projects = await chosenProjects(this.api, this.config);
    this.projectIds = new Set(projects.map(({ id }) => id));
    return projects;
  }

  async confirmGone(id: string): Promise<void> {
    await unless(['not_found'], projectById(this.api, id));
  }

  async *load({ id }: Part, checkpoint?: Json): AsyncIterable<Page> {
    const cursor = await syncToken(this.api, id);
    const pages = this.api.pages(
      `projects/${id}/tasks`,
      TASK_FIELDS,
      taskSchema,
      storedToken(checkpoint),
    );
    for await (const { data, next } of pages) {
      const tasks = await this.withSubtasks(data, TASK_FIELDS, taskSchema);
      yield { items: await this.toItems(tasks), cursor, checkpoint: next };
    }
  }

  async *poll({ id }: Part, cursor: Json): AsyncIterable<Page> {
    const token = storedToken(cursor) ?? '';
    const { gids, commented, sync, lostFile } = await touchedTasks(this.api, id, token);
    const news = new Map([...commented].map((gid) => [gid, sync]));
    for (const gid of gids) yield await this.pageFor(gid, news);
    yield { items: [], cursor: sync, removed: { unnamed: lostFile } };
  }

  async *snapshot({ id }: Part): AsyncIterable<string[]> {
    for await (const { data } of this.api.pages(`projects/${id}/tasks`, SLIM_FIELDS, slimTask)) {
      const tasks = await this.withSubtasks(data, SLIM_FIELDS, slimTask);
      yield [...tasks.map(taskKey), ...(await this.filesOf(tasks)).map(({ key }) => key)];
    }
  }

  /** What an event on this task means now: events tell neither its state nor all of its moves. */
  private async pageFor(gid: string, news: CommentNews): Promise<Page> {
    const key = taskKey({ gid });
    let task: Task | undefined;
    try {
      task = await unless(['not_found'], this.task(gid));
      if (task && !(await this.isInScope(task))) return { items: [], removed: { unnamed: true } };
    } catch (error) {
      if (hasCode(error, 'permission')) return { items: [], removed: { unnamed: true } };
      throw error;
    }
    if (!task) return { items: [], removed: { keys: [key], under: [`${key}/`] } };
    // A task that moves into the project brings its subtasks, without events for them.
    const tasks = await this.withSubtasks([task], TASK_FIELDS, taskSchema);
    return { items: await this.toItems(tasks, news), removed: { under: [`${key}/`] } };
  }

  private task(gid: string): Promise<Task> {
    return this.api.one(`tasks/${gid}`, TASK_FIELDS, taskSchema);
  }

  private async isInScope({ projects, parent }: Task): Promise<boolean> {
    if (projects.some(({ gid }) => this.projectIds.has(gid))) return true;
    const above = parent && (await unless(['not_found'], this.task(parent.gid)));
    return above ? this.isInScope(above) : false;
  }

  private async withSubtasks<One extends SlimTask>(
    tasks: One[],
    fields: Query,
    schema: z.ZodType<One>,
  ) {
    const all = new Map(tasks.map((task) => [task.gid, task]));
    // The loop also visits what it adds, so it reaches every level.
    for (const { gid, num_subtasks } of all.values()) {
      if (num_subtasks === 0) continue;
      const subtasks = await unless(
        ['not_found'],
        this.api.all(`tasks/${gid}/subtasks`, fields, schema),
      );
      for (const subtask of subtasks ?? []) all.set(subtask.gid, subtask);
    }
    return [...all.values()];
  }

  private async toItems(tasks: Task[], news?: CommentNews): Promise<Item[]> {
    const period = reloadPeriod(this.reloadDays);
    const items = tasks.map((task) => taskItem(task, news?.get(task.gid) ?? period));
    return [...items, ...(await this.filesOf(tasks))];
  }

  private async filesOf(tasks: SlimTask[]): Promise<Item[]> {
    if (!this.config.attachments) return [];
    const limit = pLimit(REQUESTS_AT_ONCE);
    const files = await Promise.all(tasks.map((task) => limit(attachmentItems, this.api, task)));
    return files.flat();
  }
}
