import { Accordion, Group, Stack, Text } from '@mantine/core';
import { FileSearch } from 'lucide-react';
import type { PreviewedDocument } from '../api/client.js';
import { DocumentError, DocumentStatus } from '../documents/document-status.js';
import { Markdown } from '../documents/markdown.js';
import { Dialog } from '../ui/dialog.js';
import { TwoLines } from '../ui/listing.js';
import { Empty } from '../ui/states.js';

interface Props {
  documents: PreviewedDocument[];
  onClose: () => void;
}

export default function Preview({ documents, onClose }: Props) {
  return (
    <Dialog title="Preview" size="xl" onClose={onClose}>
      {documents.length === 0 ? (
        <Empty icon={FileSearch} title="No documents were found">
          The connection works, but nothing there passes the config and the filter.
        </Empty>
      ) : (
        <Text size="sm" c="dimmed" mb="sm">
          The first documents that pass the filter, read with the default settings. Nothing has been
          saved.
        </Text>
      )}
      <Accordion variant="contained" defaultValue="0" keepMounted={false}>
        {documents.map((document, index) => (
          <Accordion.Item key={index} value={String(index)}>
            <Accordion.Control>
              <Group justify="space-between" wrap="nowrap" pe="sm">
                <TwoLines below={document.key}>{document.title}</TwoLines>
                <DocumentStatus document={document} />
              </Group>
            </Accordion.Control>
            <Accordion.Panel>
              <Stack>
                <DocumentError document={document} />
                <Markdown text={document.text ?? ''} />
              </Stack>
            </Accordion.Panel>
          </Accordion.Item>
        ))}
      </Accordion>
    </Dialog>
  );
}
