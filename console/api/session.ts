import { useSyncExternalStore } from 'react';

const STORED_AS = 'headwater.key';
const listeners = new Set<() => void>();

export const currentKey = () =>
  sessionStorage.getItem(STORED_AS) ?? localStorage.getItem(STORED_AS);

// Another tab has changed the remembered key, so what this one shows may be another tenant's.
window.addEventListener('storage', ({ key }) => {
  const isAffected = key === STORED_AS && sessionStorage.getItem(STORED_AS) === null;
  if (isAffected) location.reload();
});

function subscribe(listener: () => void) {
  listeners.add(listener);
  window.addEventListener('storage', listener);
  return () => {
    listeners.delete(listener);
    window.removeEventListener('storage', listener);
  };
}

export const useIsSignedIn = () => useSyncExternalStore(subscribe, currentKey) !== null;

/** Unless it is remembered, the key goes when the tab closes. */
export function signIn(key: string, remember: boolean): void {
  (remember ? localStorage : sessionStorage).setItem(STORED_AS, key);
  listeners.forEach((listener) => listener());
}

export function signOut(): void {
  sessionStorage.removeItem(STORED_AS);
  localStorage.removeItem(STORED_AS);
  listeners.forEach((listener) => listener());
}
