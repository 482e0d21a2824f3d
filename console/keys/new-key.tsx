import { Radio, Stack, TagsInput, TextInput } from '@mantine/core';
import { useState } from 'react';
import { api } from '../api/client.js';
import { useKnowledgeBaseNames } from '../api/queries.js';
import { CreateDialog } from '../ui/create-dialog.js';

export function NewKey({ onClose }: { onClose: () => void }) {
  const [name, setName] = useState('');
  const [role, setRole] = useState<'reader' | 'admin'>('reader');
  const [limits, setLimits] = useState<string[]>([]);
  const known = useKnowledgeBaseNames();

  async function create() {
    const knowledgeBases = role === 'reader' && limits.length > 0 ? limits : null;
    return (await api().createKey({ name: name || undefined, role, knowledgeBases })).key;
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
                description="Can do everything, and sign in here."
              />
            </Stack>
          </Radio.Group>
          {role === 'reader' && (
            <TagsInput
              label="Knowledge bases"
              placeholder={limits.length > 0 ? undefined : 'All'}
              data={known}
              splitChars={[]}
              value={limits}
              error={errorOf('knowledgeBases')}
              onChange={setLimits}
            />
          )}
        </>
      )}
    </CreateDialog>
  );
}
