import { AppShell, Burger, Button, Group } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { Suspense, useEffect, useRef } from 'react';
import { Navigate, Outlet, ScrollRestoration, useLocation } from 'react-router';
import { useIsSignedIn } from '../api/session.js';
import { useCaller } from '../api/use-caller.js';
import { Loaded, Loading } from '../ui/states.js';
import { Brand } from './brand.js';
import { Navigation, OPERATOR_PLACES } from './navigation.js';
import { SignIn } from './sign-in.js';

function Content() {
  const { pathname } = useLocation();
  const caller = useCaller();
  if (!caller.data) return <Loaded query={caller}>{() => null}</Loaded>;
  const isOpen = caller.data.role === 'admin' || OPERATOR_PLACES.some(({ to }) => to === pathname);
  return isOpen ? <Outlet /> : <Navigate replace to="/tenants" />;
}

export function Shell() {
  const isSignedIn = useIsSignedIn();
  const [isMenuOpen, menu] = useDisclosure();
  const main = useRef<HTMLElement>(null);
  const { pathname } = useLocation();

  // When a link leaves with its page, the keyboard goes on from the top of the new one.
  useEffect(() => {
    const isLost = document.activeElement === document.body;
    if (isLost) main.current?.focus({ preventScroll: true });
  }, [pathname]);

  if (!isSignedIn) return <SignIn />;
  return (
    <AppShell
      header={{ height: { base: 56, sm: 0 } }}
      navbar={{ width: 220, breakpoint: 'sm', collapsed: { mobile: !isMenuOpen } }}
      padding={{ base: 'md', md: 'xl' }}
    >
      <AppShell.Header hiddenFrom="sm">
        <Group h="100%" px="md" justify="space-between">
          <Brand />
          <Burger
            size="sm"
            aria-label="Menu"
            aria-expanded={isMenuOpen}
            opened={isMenuOpen}
            onClick={menu.toggle}
          />
        </Group>
      </AppShell.Header>
      <AppShell.Navbar p="sm" aria-label="Main" data-closed={!isMenuOpen || undefined}>
        <Button className="skip-link" size="xs" onClick={() => main.current?.focus()}>
          Skip to content
        </Button>
        <Navigation onLeave={menu.close} />
      </AppShell.Navbar>
      <AppShell.Main ref={main} tabIndex={-1}>
        <Suspense fallback={<Loading />}>
          <Content />
        </Suspense>
      </AppShell.Main>
      <ScrollRestoration />
    </AppShell>
  );
}
