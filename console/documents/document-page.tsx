import { Grid, Paper, Tabs } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { FileX } from 'lucide-react';
import { useParams } from 'react-router';
import { api, type Document } from '../api/client.js';
import { pollInterval } from '../api/queries.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { useAddressState } from '../ui/use-address-state.js';
import { ChildList } from './child-list.js';
import { ChunkList } from './chunk-list.js';
import { DeleteUpload, DownloadOriginal } from './document-actions.js';
import { DocumentFacts } from './document-facts.js';
import { DocumentError, DocumentStatus, DocumentWarnings } from './document-status.js';
import { Markdown } from './markdown.js';

const TABS = ['rendered', 'markdown', 'chunks'];

function DocumentDetails({ document }: { document: Document }) {
  const { id, title, key, text, sourceId } = document;
  const [tab, setTab] = useAddressState('tab');
  const noText = <Empty icon={FileX} title="This document has no text" />;
  return (
    <Page
      title={title.trim() || key}
      badge={<DocumentStatus document={document} />}
      back={{ to: `/sources/${sourceId}/documents`, label: 'Documents of this source' }}
      actions={
        <>
          <DownloadOriginal document={document} />
          <DeleteUpload document={document} />
        </>
      }
    >
      <DocumentError document={document} />
      <DocumentWarnings warnings={document.warnings} />
      <ChildList parentId={id} />
      <Grid>
        <Grid.Col span={{ base: 12, md: 8 }}>
          <Paper>
            <Tabs
              value={TABS.includes(tab) ? tab : 'rendered'}
              keepMounted={false}
              onChange={(next) => setTab(next ?? '')}
            >
              <Tabs.List px="sm" pt={4}>
                <Tabs.Tab value="rendered">Rendered</Tabs.Tab>
                <Tabs.Tab value="markdown">Markdown</Tabs.Tab>
                <Tabs.Tab value="chunks">Chunks</Tabs.Tab>
              </Tabs.List>
              <Tabs.Panel value="rendered" p="lg">
                {text ? <Markdown text={text} /> : noText}
              </Tabs.Panel>
              <Tabs.Panel value="markdown" p="lg">
                {text ? <Markdown text={text} isPlain /> : noText}
              </Tabs.Panel>
              <Tabs.Panel value="chunks" p="lg">
                <ChunkList id={id} />
              </Tabs.Panel>
            </Tabs>
          </Paper>
        </Grid.Col>
        <Grid.Col span={{ base: 12, md: 4 }}>
          <DocumentFacts document={document} />
        </Grid.Col>
      </Grid>
    </Page>
  );
}

export default function DocumentPage() {
  const { id = '' } = useParams();
  const query = useQuery({
    queryKey: ['document', id],
    queryFn: () => api().getDocument(id, { include: 'text' }),
    gcTime: 0,
    refetchInterval: ({ state }) =>
      state.data?.warnings.some(({ code }) => code === 'ocr_pending') ? pollInterval(false) : false,
  });
  return (
    <Loaded query={query}>{(document) => <DocumentDetails key={id} document={document} />}</Loaded>
  );
}
