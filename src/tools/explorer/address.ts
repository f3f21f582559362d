// The address names the selected provider, so that links and the back button work.
import type { Provider } from './model';

/** `URLSearchParams` can encode any string, whereas `encodeURIComponent` throws on half a surrogate pair. */
function encoded(id: string): string {
  return `#${new URLSearchParams({ provider: id }).toString()}`;
}

export function providerInAddress(providers: readonly Provider[]): Provider | undefined {
  const wanted = new URLSearchParams(location.hash.slice(1)).get('provider');
  return wanted === null ? undefined : providers.find(({ id }) => encoded(id) === encoded(wanted));
}

export function recordInAddress(provider: Provider | undefined, how: 'pushState' | 'replaceState'): void {
  const hash = provider ? encoded(provider.id) : '';
  try {
    if (location.hash !== hash) history[how](null, '', hash || '#');
  } catch {
    // A browser may refuse, as in a sandboxed frame. The page works without the address.
  }
}
