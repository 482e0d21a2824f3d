import { Button, Checkbox } from '@mantine/core';
import { useState } from 'react';
import { Link, useNavigate } from 'react-router';
import { api, type Destination } from '../api/client.js';
import { queryClient } from '../api/query-client.js';
import { useAction } from '../api/use-action.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { Confirm } from '../ui/confirm.js';

async function runTest(id: string): Promise<void> {
  const { error } = await api().testDestination(id);
  if (error) throw new Error(error.message);
}

function DeleteDialog({ destination, onClose }: { destination: Destination; onClose: () => void }) {
  const navigate = useNavigate();
  const [drops, setDrops] = useState(false);
  return (
    <Confirm
      danger
      title={`Delete ${destination.name}?`}
      verb="Delete destination"
      done="Destination deleted"
      act={() => api().deleteDestination(destination.id, { drop: drops ? 'true' : 'false' })}
      onDone={() => {
        queryClient.removeQueries();
        return navigate('/destinations');
      }}
      onClose={onClose}
    >
      Its table or collection gets no more changes, not even deletions.
      <Checkbox mt="sm" label="Drop it too" checked={drops} onChange={() => setDrops(!drops)} />
    </Confirm>
  );
}

export function DestinationActions({ destination }: { destination: Destination }) {
  const { id, name, status, counts } = destination;
  const [isDeleting, setDeleting] = useState(false);
  const isPaused = status === 'paused';
  const test = useAction(() => runTest(id), { done: 'The store and the embedder work' });
  const toggle = useAction(() =>
    isPaused ? api().resumeDestination(id) : api().pauseDestination(id),
  );
  const retry = useAction(() => api().resumeDestination(id), { done: 'Trying again' });
  const canRetry = !isPaused && (status === 'failing' || counts.failed > 0);
  return (
    <>
      {canRetry && (
        <Button loading={retry.isPending} onClick={() => retry.mutate()}>
          Try again
        </Button>
      )}
      <Button variant="default" loading={test.isPending} onClick={() => test.mutate()}>
        Test
      </Button>
      <Button variant="default" loading={toggle.isPending} onClick={() => toggle.mutate()}>
        {isPaused ? 'Resume' : 'Pause'}
      </Button>
      <Button variant="default" component={Link} to={`/destinations/${id}/edit`}>
        Edit
      </Button>
      <ConfirmButton
        label="Rebuild"
        size="sm"
        title={`Rebuild ${name}?`}
        verb="Rebuild"
        done="Rebuild started"
        act={() => api().rebuildDestination(id)}
      >
        Every row is written again, and rows that do not belong are deleted. Nothing is embedded
        twice.
      </ConfirmButton>
      <Button variant="default" onClick={() => setDeleting(true)}>
        Delete
      </Button>
      {isDeleting && <DeleteDialog destination={destination} onClose={() => setDeleting(false)} />}
    </>
  );
}
