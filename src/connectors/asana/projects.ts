import { z } from 'zod';
import type { Choice } from '../../sdk/contract/connector.js';
import { hasCode, naming } from '../../sdk/network/responses.js';
import type { Part } from '../../sdk/parts/part.js';
import { named, type AsanaApi } from './api.js';
import type { AsanaConfig } from './config.js';

const projectSchema = named.extend({ archived: z.boolean() });
const fields = { opt_fields: 'name,archived' };

const listWorkspaces = (api: AsanaApi) => api.all('workspaces', {}, named);

function listProjects(api: AsanaApi, owner: string) {
  return api.all(`${owner}/projects`, { ...fields, archived: false }, projectSchema);
}

export const projectById = (api: AsanaApi, gid: string) =>
  api.one(`projects/${gid}`, fields, projectSchema);

/** Every project that the config names, itself or through its team or workspace. */
export async function chosenProjects(api: AsanaApi, config: AsanaConfig): Promise<Part[]> {
  const { teams, projects } = config;
  const namesNothing = [config.workspaces, teams, projects].flat().length === 0;
  const workspaces = namesNothing
    ? (await listWorkspaces(api)).map(({ gid }) => gid)
    : config.workspaces;

  const found = [];
  for (const gid of workspaces)
    found.push(...(await naming(`workspace ${gid}`, listProjects(api, `workspaces/${gid}`))));
  for (const gid of teams)
    found.push(...(await naming(`team ${gid}`, listProjects(api, `teams/${gid}`))));
  for (const gid of projects) found.push(await naming(`project ${gid}`, projectById(api, gid)));

  const names = new Map(
    found.filter(({ archived }) => !archived).map(({ gid, name }) => [gid, name]),
  );
  return [...names].map(([id, name]) => ({ id, label: `project "${name}" (${id})` }));
}

export async function discoverProjects(api: AsanaApi): Promise<Choice[]> {
  const choices: Choice[] = [];
  const add = (field: string, all: z.infer<typeof named>[], description?: string) =>
    choices.push(...all.map(({ gid, name }) => ({ field, value: gid, label: name, description })));

  const workspaces = await listWorkspaces(api);
  add('workspaces', workspaces);
  for (const { gid, name } of workspaces) {
    const teams = await api.all(`workspaces/${gid}/teams`, {}, named).catch((error: unknown) => {
      // A workspace that is no organization may refuse to list teams.
      if (hasCode(error, 'permission', 'not_found', 'remote')) return [];
      throw error;
    });
    add('teams', teams, name);
    add('projects', await listProjects(api, `workspaces/${gid}`), name);
  }
  return choices;
}
