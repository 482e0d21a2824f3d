import { useState } from 'react';
import { api, type Connector, type Source } from '../api/client.js';
import { useKnowledgeBaseNames } from '../api/queries.js';
import { entered } from '../schema-form/entered.js';
import type { Values } from '../schema-form/field-schema.js';
import { useAttempts } from '../schema-form/use-attempts.js';
import { toDraft } from './config-draft.js';
import { useHandedOver } from './handover.js';
import { settingsSchema } from './settings-schema.js';
import { changedFields, toFilter, settingsPatch, settingsValues } from './settings-values.js';

export function useSourceForm(connector: Connector, saved?: Source) {
  const place = saved?.id ?? connector.type;
  const handed = useHandedOver(place);
  const [config, setConfig] = useState<Values>(handed?.config ?? saved?.config ?? {});

  const schema = settingsSchema(useKnowledgeBaseNames());
  const firstSettings = saved ? settingsValues(saved) : {};
  const [settings, setSettings] = useState(handed?.settings ?? firstSettings);

  const draft = toDraft(connector, config, saved);
  const patch = settingsPatch(entered(schema, firstSettings), entered(schema, settings));
  const configPatch = changedFields(
    toDraft(connector, saved?.config ?? {}, saved).config,
    draft.config,
  );
  const hasNewConfig = Object.keys(configPatch).length > 0;

  const save = () =>
    saved
      ? api().updateSource(saved.id, { ...patch, ...(hasNewConfig && { config: configPatch }) })
      : api().createSource({ ...patch, type: connector.type, config: draft.config });

  return {
    connector,
    place,
    config,
    setConfig,
    draft,
    save,
    schema,
    settings,
    setSettings,
    ...useAttempts({ ...settings, config }),
    filter: toFilter(entered(schema, settings)),
    isChanged: hasNewConfig || Object.keys(patch).length > 0,
  };
}

export type SourceFormState = ReturnType<typeof useSourceForm>;
