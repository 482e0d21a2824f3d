import { useRef, useState } from 'react';
import { api, type Connector, type Source } from '../api/client.js';
import { LostAnswerError } from '../api/send-once.js';
import { useDefaultKnowledgeBase, useKnowledgeBaseChoices } from '../api/use-caller.js';
import { entered } from '../schema-form/entered.js';
import type { Values } from '../schema-form/field-schema.js';
import { useAttempts } from '../schema-form/use-attempts.js';
import { toDraft } from './config-draft.js';
import { useHandedOver, type Handover } from './handover.js';
import { DEFAULTS, settingsSchema } from './settings-schema.js';
import { changedFields, toFilter, settingsPatch, settingsValues } from './settings-values.js';

export function useSourceForm(connector: Connector, saved?: Source) {
  const { type, configSchema } = connector;
  const handed = useHandedOver(saved);
  const [config, setConfig] = useState<Values>(handed?.configs[type] ?? saved?.config ?? {});

  const knowledgeBase = useDefaultKnowledgeBase();
  const suggestions = useKnowledgeBaseChoices();
  const schema = settingsSchema(connector, { default: knowledgeBase, suggestions });
  const preset = knowledgeBase !== DEFAULTS.knowledgeBase && { knowledgeBase };
  const [settings, setSettings] = useState<Values>(
    handed?.settings ?? { ...preset, ...settingsValues(saved) },
  );
  const draft = toDraft(connector, config, saved);

  function changesSince(source?: Source) {
    const complete = (values: Values) => ({ knowledgeBase, ...entered(schema, values) });
    const configPatch = changedFields(
      toDraft(connector, source?.config ?? {}, source).config,
      toDraft(connector, config, source).config,
    );
    return {
      ...settingsPatch(connector, complete(settingsValues(source)), complete(settings)),
      ...(Object.keys(configPatch).length > 0 && { config: configPatch }),
    };
  }

  const hasLostAnswer = useRef(false);
  async function save() {
    if (!saved)
      return api().createSource({ ...preset, ...changesSince(), type, config: draft.config });
    // A try whose answer was lost may have changed the source.
    const stored = hasLostAnswer.current ? await api().getSource(saved.id) : saved;
    return api()
      .updateSource(saved.id, changesSince(stored))
      .catch((error: unknown) => {
        hasLostAnswer.current ||= error instanceof LostAnswerError;
        throw error;
      });
  }

  const changedNames = Object.keys(changesSince(saved));
  const handover: Handover = {
    sourceId: saved?.id,
    type,
    configs: { ...handed?.configs, [type]: config },
    settings,
    hasNewSettings: changedNames.some((name) => name !== 'config'),
  };

  return {
    connector,
    saved,
    handover,
    config,
    setConfig,
    draft,
    save,
    schema,
    settings,
    setSettings,
    ...useAttempts(
      { ...settings, config },
      { properties: { ...schema.properties, config: configSchema } },
    ),
    filter: toFilter(entered(schema, settings)),
    isChanged: changedNames.length > 0,
  };
}

export type SourceFormState = ReturnType<typeof useSourceForm>;
