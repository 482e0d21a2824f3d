import type { ReactNode } from 'react';
import type { Connector } from '../api/client.js';
import { useConnectors } from '../api/queries.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Notice } from '../ui/tones.js';

interface Props {
  type: string;
  children: (connector: Connector) => ReactNode;
}

export function WithConnector({ type, children }: Props) {
  const unknown = (
    <Page title="Unknown connector" back={{ to: '/sources/new', label: 'Connectors' }}>
      <Notice tone="warn" title={`This Headwater has no connector "${type}".`} />
    </Page>
  );
  return (
    <Loaded query={useConnectors()}>
      {(connectors) => {
        const connector = connectors.find((it) => it.type === type);
        return connector ? children(connector) : unknown;
      }}
    </Loaded>
  );
}
