import { Container } from 'tenon-di';

/** A container that resolves `'name'` to its name. */
export function named(name: string) {
  const container = new Container();
  container.bind('name').toValue(name);
  return container;
}
