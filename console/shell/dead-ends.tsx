import { Button, Paper } from '@mantine/core';
import { Compass } from 'lucide-react';
import { Link, useRouteError } from 'react-router';
import { Page } from '../ui/page.js';
import { Empty, Failure } from '../ui/states.js';

export function NotFound() {
  const home = (
    <Button component={Link} to="/sources">
      Go to the sources
    </Button>
  );
  return (
    <Page title="Not found">
      <Paper>
        <Empty icon={Compass} title="There is no such page" action={home} />
      </Paper>
    </Page>
  );
}

/** Most often an upgrade has replaced the files of this page, which a reload mends. */
export function Crash() {
  const reload = (
    <Button variant="default" onClick={() => location.reload()}>
      Reload
    </Button>
  );
  return (
    <Page title="Something went wrong">
      <Failure title="This page cannot be shown" error={useRouteError()} action={reload} />
    </Page>
  );
}
