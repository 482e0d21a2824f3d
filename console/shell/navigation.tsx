import {
  Box,
  Divider,
  NavLink,
  Stack,
  Text,
  useComputedColorScheme,
  useMantineColorScheme,
} from '@mantine/core';
import {
  AppWindow,
  BookOpen,
  Bot,
  Building2,
  Cable,
  Database,
  FileText,
  KeyRound,
  Library,
  LogOut,
  Moon,
  Rss,
  Search,
  Sun,
  Webhook,
  Wrench,
} from 'lucide-react';
import { NavLink as RouteLink } from 'react-router';
import type { Caller } from '../api/client.js';
import { signOut } from '../api/session.js';
import { useCaller } from '../api/use-caller.js';
import { Brand } from './brand.js';

const OAUTH_APPS = { to: '/oauth-apps', label: 'OAuth apps', icon: AppWindow };

export const OPERATOR_PLACES = [{ to: '/tenants', label: 'Tenants', icon: Building2 }, OAUTH_APPS];

const ADMIN_PLACES = [
  { to: '/sources', label: 'Sources', icon: Cable },
  { to: '/documents', label: 'Documents', icon: FileText },
  { to: '/knowledge-bases', label: 'Knowledge bases', icon: Library },
  { to: '/search', label: 'Search', icon: Search },
  { to: '/destinations', label: 'Destinations', icon: Database },
  { to: '/builder', label: 'Builder', icon: Wrench },
  { to: '/feed', label: 'Change feed', icon: Rss },
  { to: '/mcp', label: 'MCP server', icon: Bot },
  { to: '/keys', label: 'API keys', icon: KeyRound },
  OAUTH_APPS,
  { to: '/webhooks', label: 'Webhooks', icon: Webhook },
];

const look = { bdrs: 'md', fw: 500, flex: 'none' };

/** The reload also drops what is in memory, such as a draft with its secrets. */
function leave() {
  signOut();
  location.reload();
}

function describe({ role, tenant, knowledgeBases }: Caller): string {
  if (role === 'operator') return 'Operator';
  const limit = knowledgeBases ? `, limited to ${knowledgeBases.join(', ')}` : '';
  return `Tenant: ${tenant}${limit}`;
}

export function Navigation({ onLeave }: { onLeave: () => void }) {
  const { toggleColorScheme } = useMantineColorScheme({ keepTransitions: true });
  const isDark = useComputedColorScheme() === 'dark';
  const { data: caller } = useCaller();
  const places = caller?.role === 'operator' ? OPERATOR_PLACES : ADMIN_PLACES;
  return (
    <Stack gap={2} h="100%" style={{ overflowY: 'auto' }}>
      <Box visibleFrom="sm" p="xs" mb="sm">
        <Brand />
      </Box>
      {caller &&
        places.map(({ to, label, icon: Icon }) => (
          <NavLink
            {...look}
            key={to}
            component={RouteLink}
            to={to}
            label={label}
            leftSection={<Icon size={17} />}
            onClick={onLeave}
          />
        ))}
      <Text size="xs" c="dimmed" mt="auto" p="xs" style={{ overflowWrap: 'anywhere' }}>
        {caller && describe(caller)}
      </Text>
      <Divider mb={6} />
      <NavLink
        {...look}
        href="docs"
        target="_blank"
        label="API reference"
        leftSection={<BookOpen size={17} />}
      />
      <NavLink
        {...look}
        component="button"
        label={isDark ? 'Light theme' : 'Dark theme'}
        leftSection={isDark ? <Sun size={17} /> : <Moon size={17} />}
        onClick={toggleColorScheme}
      />
      <NavLink
        {...look}
        component="button"
        label="Sign out"
        leftSection={<LogOut size={17} />}
        onClick={leave}
      />
    </Stack>
  );
}
