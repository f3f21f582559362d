import type { BindingOptions, Container, Dependency } from 'tenon-di';

export interface Resource {
  readonly name: string;
  readonly uses: Resource[];
  [Symbol.dispose](): void;
}

/** Makes disposable objects, and notes the order in which they are made and closed. */
export class Journal {
  readonly made: string[] = [];
  readonly closed: string[] = [];

  /** A class whose instances report here. */
  class(name: string): new (...uses: Resource[]) => Resource {
    const { made, closed } = this;
    return class {
      readonly name = name;
      readonly uses: Resource[];

      constructor(...uses: Resource[]) {
        this.uses = uses;
        made.push(name);
      }

      [Symbol.dispose]() {
        closed.push(name);
      }
    };
  }

  resource(name: string): Resource {
    return new (this.class(name))();
  }

  /** Binds the name to such a class. */
  bind(container: Container, name: string, ...deps: Dependency[]): BindingOptions<Resource> {
    return container.bind<Resource>(name).toClass(this.class(name), deps as Dependency<Resource>[]);
  }
}
