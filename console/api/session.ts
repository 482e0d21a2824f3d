import { useSyncExternalStore } from 'react';

const STORED_AS = 'headwater.key';
const listeners = new Set<() => void>();

export const currentKey = () =>
  sessionStorage.getItem(STORED_AS) ?? localStorage.getItem(STORED_AS);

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
