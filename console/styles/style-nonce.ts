/** The content security policy lets only style elements with this nonce through. */
export const styleNonce =
  document.querySelector<HTMLElement>('meta[name=style-nonce]')?.nonce ?? '';
