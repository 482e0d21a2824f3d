import { AppShell, Burger, Button, Group } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { Suspense, useEffect, useRef } from 'react';
import { Outlet, ScrollRestoration, useLocation } from 'react-router';
import { useIsSignedIn } from '../api/session.js';
import { Loading } from '../ui/states.js';
import { Brand } from './brand.js';
import { Navigation } from './navigation.js';
import { SignIn } from './sign-in.js';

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
          <Outlet />
        </Suspense>
      </AppShell.Main>
      <ScrollRestoration />
    </AppShell>
  );
}
