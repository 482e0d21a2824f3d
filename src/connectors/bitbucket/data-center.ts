import { z } from 'zod';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { unless } from '../../sdk/network/responses.js';
import type { Forge, Repository } from '../../sdk/families/forge/forge.js';
import { gather } from '../../sdk/paging/paging.js';
import { encodePath } from '../../sdk/network/url-path.js';
import type { BitbucketConfig } from './config.js';
import { DataCenterApi, repositoryPath } from './data-center-api.js';
import { listChanges, listFiles } from './data-center-files.js';
import { commentsOn, pullListing } from './data-center-pulls.js';

const repository = z.object({ slug: z.string(), project: z.object({ key: z.string() }) });
const ids = z.object({ values: z.array(z.object({ id: z.string() })) });
async function openRepository(api: DataCenterApi, name: string): Promise<Repository> {
  const path = repositoryPath(name);
  const main = await api.get(`${path}/default-branch`, z.object({ id: z.string() }));
  const branch = api.config.branch ? `refs/heads/${api.config.branch}` : main.id;
  return {
    async head() {
      const query = { until: branch, limit: 1 };
      const commits = await unless(['not_found'], api.get(`${path}/commits`, ids, query));
      if (commits) return commits.values[0]?.id;
      const branches = await api.get(`${path}/branches`, ids, { limit: 1 });
      if (branches.values.length === 0) return undefined;
      throw new ConnectorError('not_found', `It has no branch "${branch}". Check "branch".`);
    },
    files: (commit) => listFiles(api, name, commit),
    async *paths(commit) {
      for await (const { body } of api.list(`${path}/files`, z.string(), { at: commit }))
        yield body.values;
    },
    changes: (from, to) => listChanges(api, name, from, to),
    fileUrl: (file) =>
      `${api.site}/${path}/browse/${encodePath(file)}?at=${encodeURIComponent(branch)}`,
    threadListings: api.config.pullRequests ? [pullListing(api, name)] : [],
  };
}

export function dataCenterForge(config: BitbucketConfig, context: ConnectorContext): Forge {
  const api = new DataCenterApi(config, context);
  return {
    api,
    repositories(project) {
      const pages = api.list(project ? `projects/${project}/repos` : 'repos', repository);
      return gather(pages, ({ body }) =>
        body.values.map((one) => `${one.project.key}/${one.slug}`),
      );
    },
    open: (name) => openRepository(api, name),
    async download(name, { path }, commit) {
      const url = `${repositoryPath(name)}/raw/${encodePath(path)}`;
      return (await api.http.stream({ url, query: { at: commit } })).body;
    },
    comments: (name, _kind, number) => commentsOn(api, name, number),
  };
}
