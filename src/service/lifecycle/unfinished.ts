import type { Container } from '../../container/container';

// The engine does not yet tell which creations and disposers are in flight, so none can be named or passed over.
export const unfinishedIn: (container: Container) => string[] = () => [];
export const passOver: (container: Container) => string[] = () => [];
