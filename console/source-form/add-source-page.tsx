import { useParams } from 'react-router';
import { Monogram } from '../ui/monogram.js';
import { Page } from '../ui/page.js';
import { SourceForm } from './source-form.js';
import { WithConnector } from './with-connector.js';

export default function AddSourcePage() {
  const { type = '' } = useParams();
  return (
    <WithConnector type={type}>
      {(connector) => (
        <Page
          title={`Add ${connector.title}`}
          lead={connector.description}
          icon={<Monogram type={type} size={46} />}
          back={{ to: '/sources/new', label: 'Connectors' }}
          width={820}
        >
          <SourceForm key={type} connector={connector} />
        </Page>
      )}
    </WithConnector>
  );
}
