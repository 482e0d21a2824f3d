import { z } from 'zod';
import { ConnectorError } from '../../base/errors.js';
import type { RepositoryFile } from '../../sdk/families/forge/forge.js';
import { encodePath } from '../../sdk/network/url-path.js';
import type { GitHubApi } from './api.js';

const SYMLINK = '120000';

const tree = z.object({
  truncated: z.boolean(),
  tree: z.array(
    z.object({
      path: z.string(),
      mode: z.string(),
      type: z.string(),
      sha: z.string(),
      size: z.number().optional(),
    }),
  ),
});

export async function fetchHead(api: GitHubApi, name: string, branch: string, known?: string) {
  const response = await api.http.request({
    url: `repos/${name}/commits/heads/${encodePath(branch)}`,
    // A 304 is not counted against the rate limit.
    headers: {
      accept: 'application/vnd.github.sha',
      ...(known && { 'if-none-match': `"${known}"` }),
    },
    accept: [304, 409, 422],
  });
  if (response.status === 304) return known;
  if (response.status === 409) return undefined;
  if (response.status === 422) {
    throw new ConnectorError('not_found', `It has no branch "${branch}". Check "branch".`);
  }
  const commit = response.text().trim();
  if (/^[\da-f]{40,64}$/.test(commit)) return commit;
  throw new ConnectorError('remote', `GitHub named no commit for "${branch}" of ${name}.`);
}

/** One request, unless GitHub truncates the tree. Then each of its folders is read by itself. */
export async function* listFiles(
  api: GitHubApi,
  name: string,
  sha: string,
  folder = '',
): AsyncIterable<RepositoryFile[]> {
  const url = `repos/${name}/git/trees/${sha}`;
  const whole = await api.get(url, tree, { recursive: 1 });
  const listed = whole.truncated ? await api.get(url, tree) : whole;
  if (listed.truncated) {
    const message = `GitHub lists only a part of "${name}/${folder}": it has too many entries.`;
    throw new ConnectorError('remote', `${message} Split the folder, or turn "files" off.`);
  }
  yield listed.tree
    .filter(({ type, mode }) => type === 'blob' && mode !== SYMLINK)
    .map(({ path, sha: version, size }) => ({ path: folder + path, version, size }));

  if (!whole.truncated) return;
  for (const entry of listed.tree.filter(({ type }) => type === 'tree')) {
    yield* listFiles(api, name, entry.sha, `${folder}${entry.path}/`);
  }
}
