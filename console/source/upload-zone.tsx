import { Button, FileButton, Paper, Stack, Text } from '@mantine/core';
import { useState, type DragEvent } from 'react';
import { api, type Source } from '../api/client.js';
import { toApiError } from '../api/errors.js';
import { useAction } from '../api/use-action.js';
import { bytes, count } from '../ui/format.js';
import { readDrop, toKeyedFiles, type KeyedFile } from './dropped-files.js';

type Progress = { total: number; stored: number; refusals: string[] };

/** Resolves to why the file was refused, if it was. */
async function send({ id, filter }: Source, { key, file }: KeyedFile) {
  // A browser shows a refusal only once it has sent the whole file.
  if (file.size > filter.maxBytes) {
    const advice = `To upload it, raise the source's "Largest item in MB".`;
    return `${key}: The file is larger than ${bytes(filter.maxBytes)}. ${advice}`;
  }
  try {
    await api().uploadDocument(id, key, file);
  } catch (error) {
    return `${key}: ${toApiError(error).message}`;
  }
}

export function UploadZone({ source }: { source: Source }) {
  const [isOver, setOver] = useState(false);
  const [progress, setProgress] = useState<Progress>();
  const upload = useAction(async (chosen: KeyedFile[] | Promise<KeyedFile[]>) => {
    const files = await chosen;
    const refusals: string[] = [];
    for (const [index, file] of files.entries()) {
      const refusal = await send(source, file);
      if (refusal) refusals.push(refusal);
      const stored = index + 1 - refusals.length;
      setProgress({ total: files.length, stored, refusals: [...refusals] });
    }
  });

  function onDragOver(event: DragEvent) {
    event.preventDefault();
    setOver(true);
  }

  function onDrop(event: DragEvent) {
    event.preventDefault();
    setOver(false);
    upload.mutate(readDrop(event.dataTransfer));
  }

  return (
    <Paper
      component="section"
      aria-label="Upload files"
      withBorder
      p="lg"
      bg={isOver ? 'var(--mantine-primary-color-light)' : undefined}
      style={{ borderStyle: 'dashed' }}
      onDragOver={onDragOver}
      onDragLeave={() => setOver(false)}
      onDrop={onDrop}
    >
      <Stack align="center" gap="xs">
        <Text size="sm">Drop files or folders here. A file replaces the one of the same name.</Text>
        <FileButton
          multiple
          onChange={(files) => upload.mutate(toKeyedFiles(files))}
          key={upload.submittedAt}
        >
          {(props) => (
            <Button variant="default" loading={upload.isPending} {...props}>
              Choose files
            </Button>
          )}
        </FileButton>
        <Text size="sm" role="status">
          {progress && `Uploaded ${count(progress.stored)} of ${count(progress.total)}`}
        </Text>
        {progress?.refusals.map((refusal) => (
          <Text key={refusal} size="sm" role="alert" c="var(--mantine-color-error)">
            {refusal}
          </Text>
        ))}
      </Stack>
    </Paper>
  );
}
