import { lazy } from 'react';
import { createHashRouter } from 'react-router';
import { Crash, NotFound } from './shell/dead-ends.js';
import { Shell } from './shell/shell.js';
import { Home, SourcesPage } from './sources/sources-page.js';

const destinationForm = lazy(() => import('./destinations/destination-form-page.js'));

const pages = {
  'sources/new': lazy(() => import('./source-form/gallery-page.js')),
  'sources/new/:type': lazy(() => import('./source-form/add-source-page.js')),
  'sources/:id/edit': lazy(() => import('./source-form/edit-source-page.js')),
  'sources/:id/:tab?': lazy(() => import('./source/source-page.js')),
  'runs/:id': lazy(() => import('./runs/run-page.js')),
  documents: lazy(() => import('./documents/documents-page.js')),
  'documents/:id': lazy(() => import('./documents/document-page.js')),
  'knowledge-bases': lazy(() => import('./knowledge-bases/knowledge-bases-page.js')),
  search: lazy(() => import('./search/search-page.js')),
  destinations: lazy(() => import('./destinations/destinations-page.js')),
  'destinations/new': destinationForm,
  'destinations/:id/edit': destinationForm,
  'destinations/:id': lazy(() => import('./destinations/destination-page.js')),
  builder: lazy(() => import('./builder/builder-page.js')),
  feed: lazy(() => import('./feed/feed-page.js')),
  mcp: lazy(() => import('./mcp/mcp-page.js')),
  keys: lazy(() => import('./keys/keys-page.js')),
  'oauth-apps': lazy(() => import('./oauth-apps/oauth-apps-page.js')),
  webhooks: lazy(() => import('./webhooks/webhooks-page.js')),
  'webhooks/:id': lazy(() => import('./webhooks/webhook-page.js')),
  tenants: lazy(() => import('./tenants/tenants-page.js')),
};

export const router = createHashRouter([
  {
    Component: Shell,
    children: [
      {
        ErrorBoundary: Crash,
        children: [
          { index: true, Component: Home },
          { path: 'sources', Component: SourcesPage },
          ...Object.entries(pages).map(([path, Component]) => ({ path, Component })),
          { path: '*', Component: NotFound },
        ],
      },
    ],
  },
]);
