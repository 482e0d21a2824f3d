import { createTheme, type CSSVariablesResolver } from '@mantine/core';

// prettier-ignore
const river = [
  '#e6f7fa', '#cdeef4', '#a0dde8', '#6fcadb', '#4bbad0',
  '#27a3bc', '#128aa2', '#0b7285', '#0a6273', '#084e5c',
] as const;

// prettier-ignore
const slate = [
  '#dde3ea', '#b9c2cd', '#9aa5b3', '#7c8897', '#36414e',
  '#2a343f', '#1f2730', '#171d25', '#11161c', '#0b0f14',
] as const;

const sans = 'Inter, system-ui, sans-serif';

export const theme = createTheme({
  colors: { river, dark: slate },
  primaryColor: 'river',
  primaryShade: 7,
  black: '#16202a',
  defaultRadius: 'md',
  cursorType: 'pointer',
  respectReducedMotion: true,
  fontFamily: sans,
  headings: {
    fontFamily: sans,
    fontWeight: '650',
    sizes: { h1: { fontSize: '1.5rem' }, h2: { fontSize: '1rem' }, h3: { fontSize: '0.9rem' } },
  },
  components: {
    InputWrapper: {
      defaultProps: { inputWrapperOrder: ['label', 'input', 'error', 'description'] },
    },

    Notification: { defaultProps: { closeButtonProps: { 'aria-label': 'Dismiss' } } },
    Paper: { defaultProps: { withBorder: true } },
    Table: { defaultProps: { verticalSpacing: 'sm', horizontalSpacing: 'md' } },
  },
});

/** The library's own greys and red fall short of the contrast that WCAG AA asks for. */
export const themeVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    '--mantine-color-dimmed': '#58636f',
    '--mantine-color-placeholder': '#6b7682',
    '--mantine-color-error': '#b42318',
    '--mantine-color-anchor': river[7],
  },
  dark: {
    '--mantine-color-placeholder': '#8b97a5',
    '--mantine-color-error': '#ff9b91',
    '--mantine-color-anchor': river[3],
  },
});
