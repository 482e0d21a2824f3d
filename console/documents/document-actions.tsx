import { Button } from '@mantine/core';
import { Download, Trash2 } from 'lucide-react';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { api, type Document } from '../api/client.js';
import { useSource } from '../api/queries.js';
import { useAction } from '../api/use-action.js';
import { Confirm } from '../ui/confirm.js';
import { saveFile } from '../ui/save-file.js';

type Props = { document: Document };

const EXTENSION = /\.\w{1,8}$/;

/** A title can lack the extension that its key has. */
const toFileName = ({ title, key }: Document) =>
  EXTENSION.test(title) ? title : title + (EXTENSION.exec(key)?.[0] ?? '');

export function DownloadOriginal({ document }: Props) {
  const download = useAction(async () =>
    saveFile(toFileName(document), await api().getDocumentOriginal(document.id)),
  );
  if (!document.hasOriginal) return null;
  return (
    <Button
      variant="default"
      leftSection={<Download size={15} />}
      loading={download.isPending}
      onClick={() => download.mutate()}
    >
      {document.status === 'ready' ? 'Download original' : 'Download earlier version'}
    </Button>
  );
}

/** Only an uploaded file can be deleted by hand. A sync would bring any other back. */
export function DeleteUpload({ document: { sourceId, parentId, key } }: Props) {
  const navigate = useNavigate();
  const [isAsking, setAsking] = useState(false);
  const source = useSource(sourceId).data;
  if (source?.type !== 'upload' || parentId) return null;
  return (
    <>
      <Button variant="default" leftSection={<Trash2 size={15} />} onClick={() => setAsking(true)}>
        Delete
      </Button>
      {isAsking && (
        <Confirm
          danger
          title={`Delete ${key}?`}
          verb="Delete file"
          done="File deleted"
          act={() => api().deleteUpload(sourceId, key)}
          onDone={() => navigate(`/sources/${sourceId}/documents`, { replace: true })}
          onClose={() => setAsking(false)}
        >
          This deletes the uploaded file and any files inside it, here and in every app that follows
          the feed.
        </Confirm>
      )}
    </>
  );
}
