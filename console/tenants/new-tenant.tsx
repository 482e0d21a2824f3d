import { Checkbox, Textarea, TextInput } from '@mantine/core';
import { useState } from 'react';
import { api } from '../api/client.js';
import { CreateDialog } from '../ui/create-dialog.js';
import { splitList } from '../ui/split-list.js';

export function NewTenant({ onClose }: { onClose: () => void }) {
  const [name, setName] = useState('');
  const [folders, setFolders] = useState('');
  const [hosts, setHosts] = useState('');
  const [hostIdentity, setHostIdentity] = useState(false);

  async function create() {
    const rights = {
      folderRoots: splitList(folders, '\n'),
      allowedHosts: splitList(hosts, /[\s,]/),
    };
    return (await api().createTenant({ name: name.trim(), ...rights, hostIdentity })).adminKey;
  }

  return (
    <CreateDialog title="Add a tenant" secretLabel="admin key" create={create} onClose={onClose}>
      {(errorOf) => (
        <>
          <TextInput
            label="Name"
            description="Neither the name nor the rights below can be changed later."
            required
            data-autofocus
            value={name}
            error={errorOf('name')}
            onChange={({ target }) => setName(target.value)}
          />
          <Textarea
            label="Folders"
            description="Folders of the server that it may read, one on each line."
            placeholder="None"
            value={folders}
            error={errorOf('folderRoots')}
            onChange={({ target }) => setFolders(target.value)}
          />
          <Textarea
            label="Private hosts"
            description="Hosts or ranges of your own network that it may reach, one on each line."
            placeholder="None"
            value={hosts}
            error={errorOf('allowedHosts')}
            onChange={({ target }) => setHosts(target.value)}
          />
          <Checkbox
            label="Its sources may use the server's cloud identity"
            checked={hostIdentity}
            onChange={({ target }) => setHostIdentity(target.checked)}
          />
        </>
      )}
    </CreateDialog>
  );
}
