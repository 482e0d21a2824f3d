import { Checkbox, Radio, Stack, TextInput } from '@mantine/core';
import { useState } from 'react';
import { api } from '../api/client.js';
import { useKeyLimit, useKnowledgeBaseChoices } from '../api/use-caller.js';
import { CreateDialog } from '../ui/create-dialog.js';
import { ListInput, splitEntry } from '../ui/list-input.js';
import { ExpiryInput } from './expiry-input.js';

export function NewKey({ onClose }: { onClose: () => void }) {
  const [name, setName] = useState('');
  const [role, setRole] = useState<'reader' | 'admin'>('reader');
  const [limits, setLimits] = useState(useKeyLimit() ?? []);
  const [user, setUser] = useState('');
  const [groups, setGroups] = useState<string[]>([]);
  const [isPublic, setPublic] = useState(false);
  const [expiresAt, setExpiresAt] = useState<string | null>(null);
  const isForPerson = user !== '' || groups.length > 0;
  const known = useKnowledgeBaseChoices();

  async function create() {
    if (role === 'reader' && splitEntry(user).length > 1) {
      throw new Error('A key is for one user. Create a key for each, or name a group.');
    }
    // With no user, an empty list of groups is a person who may read only what is public.
    const hasGroups = groups.length > 0 || (isPublic && !user);
    const person = { user: user || null, groups: hasGroups ? groups : null };
    const created = await api().createKey({
      name: name || undefined,
      role,
      knowledgeBases: limits.length > 0 ? limits : null,
      ...(role === 'reader' && person),
      expiresAt,
    });
    return created.key;
  }

  return (
    <CreateDialog title="Create a key" secretLabel="key" create={create} onClose={onClose}>
      {(errorOf) => (
        <>
          <TextInput
            label="Name"
            placeholder="What the key is for"
            data-autofocus
            value={name}
            error={errorOf('name')}
            onChange={(event) => setName(event.currentTarget.value)}
          />
          <Radio.Group
            label="Role"
            value={role}
            onChange={(value) => setRole(value === 'admin' ? value : 'reader')}
          >
            <Stack gap="xs" mt={6}>
              <Radio
                value="reader"
                label="Reader"
                description="Reads documents and the feed. For your apps."
              />
              <Radio
                value="admin"
                label="Admin"
                description="Manages its knowledge bases, and can sign in here."
              />
            </Stack>
          </Radio.Group>
          <ListInput
            label="Knowledge bases"
            placeholder={limits.length > 0 ? undefined : 'All'}
            data={known}
            value={limits}
            error={errorOf('knowledgeBases')}
            onChange={setLimits}
          />
          {role === 'reader' && (
            <>
              <TextInput
                label="User"
                description="With a user or groups, the key reads only what that person may."
                placeholder="Nobody in particular"
                value={user}
                error={errorOf('user')}
                onChange={(event) => setUser(event.currentTarget.value)}
              />
              <ListInput
                label="Groups"
                value={groups}
                error={errorOf('groups')}
                onChange={setGroups}
              />
              <Checkbox
                label="Public documents only"
                disabled={isForPerson}
                checked={isPublic && !isForPerson}
                onChange={(event) => setPublic(event.currentTarget.checked)}
              />
            </>
          )}
          <ExpiryInput error={errorOf('expiresAt')} onChange={setExpiresAt} />
        </>
      )}
    </CreateDialog>
  );
}
