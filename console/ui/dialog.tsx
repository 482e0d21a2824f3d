import { Modal, type ModalProps } from '@mantine/core';
import { useEffect } from 'react';

// Followed all along, since a button that waits for an answer is disabled and has lost the focus.
let lastFocused: HTMLElement | undefined;
document.addEventListener('focusin', ({ target }) => {
  if (target instanceof HTMLElement && !target.closest('[role=dialog], [role=menu]')) {
    lastFocused = target;
  }
});

/** Open for as long as it is rendered. Afterwards the focus is back where it was. */
export function Dialog(props: Omit<ModalProps, 'opened'>) {
  useEffect(() => () => lastFocused?.focus({ preventScroll: true }), []);
  return <Modal opened centered closeButtonProps={{ 'aria-label': 'Close' }} {...props} />;
}
