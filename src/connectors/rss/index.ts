import type { Connector } from '../../sdk/contract/connector.js';
import { toOAuthProvider } from '../../sdk/auth/auth-config.js';
import { rssConfig, type RssConfig } from './config.js';

export const rss: Connector<RssConfig> = {
  type: 'rss',
  title: 'RSS and Atom',
  description: 'Entries of an RSS, RDF, Atom or JSON feed, or the articles that they link to.',
  config: rssConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'oauth'],
  windowed: true,
  oauth: ({ auth }) => toOAuthProvider(auth),
  async connect(config, context) {
    const { RssConnection } = await import('./connection.js');
    return new RssConnection(config, context);
  },
};
