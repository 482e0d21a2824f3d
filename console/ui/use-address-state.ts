import { useSearchParams } from 'react-router';

/** A filter that lives in the address, so that it survives a reload and the way back. */
export function useAddressState(name: string): [string, (value: string) => void] {
  const [parameters, setParameters] = useSearchParams();
  const set = (value: string) => {
    const next = new URLSearchParams(parameters);
    if (value) next.set(name, value);
    else next.delete(name);
    setParameters(next, { replace: true, preventScrollReset: true });
  };
  return [parameters.get(name) ?? '', set];
}
