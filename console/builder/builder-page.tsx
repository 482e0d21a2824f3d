import { Button, FileButton, SegmentedControl } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { Download, Upload } from 'lucide-react';
import { useRef, useState } from 'react';
import { useSearchParams } from 'react-router';
import type { Source } from '../api/client.js';
import { useConnectors } from '../api/queries.js';
import { entered } from '../schema-form/entered.js';
import { formPath, useHandedOver } from '../source-form/handover.js';
import { LeaveGuard } from '../source-form/leave-guard.js';
import { useSavedSource } from '../source-form/use-saved-source.js';
import { WithConnector } from '../source-form/with-connector.js';
import { Page } from '../ui/page.js';
import { saveFile } from '../ui/save-file.js';
import { Failure, Loaded } from '../ui/states.js';
import { Notice } from '../ui/tones.js';
import { BUILDABLE } from '../source-form/buildable.js';
import { Workbench } from './workbench.js';
import { exportFile, importFile } from './yaml-files.js';

const KINDS = Object.entries(BUILDABLE).map(([value, label]) => ({ value, label }));

function Builder({ firstType, saved }: { firstType: string; saved?: Source }) {
  const handed = useHandedOver(saved);
  const [type, setType] = useState(handed?.type ?? firstType);
  // One for each kind, so that a look at the other loses nothing.
  const [configs, setConfigs] = useState(handed?.configs ?? { [firstType]: saved?.config });

  const config = configs[type] ?? {};
  const schema = useConnectors().data?.find((it) => it.type === type)?.configSchema ?? {};

  const [imports, setImports] = useState(0);
  const forgetFile = useRef<() => void>(null);
  const importing = useMutation({
    async mutationFn(file: File) {
      const found = await importFile(file);
      if (saved && found.type !== type)
        throw new Error(`This source is of type ${type}, and the file is not.`);
      // A new manifest is most often a new version, for which the other fields still hold.
      const kept = found.type === 'airbyte' ? configs.airbyte : {};
      setConfigs({ ...configs, [found.type]: { ...kept, ...found.config } });
      setType(found.type);
      setImports(imports + 1);
    },
    onSettled: () => forgetFile.current?.(),
  });

  function exportYaml() {
    const { name, text } = exportFile(type, schema, entered(schema, config));
    saveFile(name, text);
  }

  const actions = (
    <>
      {!saved && (
        <SegmentedControl aria-label="Kind" data={KINDS} value={type} onChange={setType} />
      )}
      <FileButton
        accept=".yaml,.yml,.json"
        resetRef={forgetFile}
        onChange={(file) => file && importing.mutate(file)}
      >
        {(props) => (
          <Button {...props} variant="default" leftSection={<Upload size={15} />}>
            Import
          </Button>
        )}
      </FileButton>
      <Button variant="default" leftSection={<Download size={15} />} onClick={exportYaml}>
        Export
      </Button>
    </>
  );
  const isChanged = (typed = {}) => JSON.stringify(typed) !== JSON.stringify(saved?.config ?? {});
  const variables = [...new Set(JSON.stringify(config).match(/\$\{[A-Z_\d]+\}/g))];

  return (
    <Page
      title="Builder"
      lead={saved?.name ?? 'Describe an API and see what Headwater reads from it.'}
      actions={actions}
      width={1600}
    >
      <Failure title="The file was not imported" error={importing.error} />
      {variables.length > 0 && (
        <Notice tone="warn" title="Only the command line fills in variables">
          Type the values in place of {variables.join(', ')}.
        </Notice>
      )}
      <WithConnector type={type}>
        {(connector) => (
          <Workbench
            key={`${type} ${imports}`}
            {...{ connector, saved, config }}
            setConfig={(change) =>
              setConfigs((all) => ({ ...all, [type]: change(all[type] ?? {}) }))
            }
          />
        )}
      </WithConnector>
      <LeaveGuard
        isChanged={Object.values(configs).some(isChanged) || Boolean(handed?.hasNewSettings)}
        handover={{ ...handed, sourceId: saved?.id, type, configs }}
        isOtherEditor={({ pathname }) => pathname === formPath(type, saved)}
      />
    </Page>
  );
}

function SourceBuilder({ id }: { id: string }) {
  return (
    <Loaded query={useSavedSource(id)}>
      {(source) => <Builder firstType={source.type} saved={source} />}
    </Loaded>
  );
}

export default function BuilderPage() {
  const [parameters] = useSearchParams();
  const id = parameters.get('source');
  const type = parameters.get('type') === 'airbyte' ? 'airbyte' : 'rest';
  return id ? <SourceBuilder key={id} id={id} /> : <Builder key={type} firstType={type} />;
}
