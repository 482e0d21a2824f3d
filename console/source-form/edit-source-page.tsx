import { useParams } from 'react-router';
import { Monogram } from '../ui/monogram.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { SourceForm } from './source-form.js';
import { useSavedSource } from './use-saved-source.js';
import { WithConnector } from './with-connector.js';

export default function EditSourcePage() {
  const { id = '' } = useParams();
  return (
    <Loaded query={useSavedSource(id)}>
      {(source) => (
        <WithConnector type={source.type}>
          {(connector) => (
            <Page
              title={`Edit ${source.name}`}
              lead="After a change of the connection or the filter, the next run lists everything again."
              icon={<Monogram type={source.type} size={46} />}
              back={{ to: `/sources/${id}`, label: source.name }}
              width={820}
            >
              <SourceForm key={id} connector={connector} saved={source} />
            </Page>
          )}
        </WithConnector>
      )}
    </Loaded>
  );
}
