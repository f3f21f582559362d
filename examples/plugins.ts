// Plugins: each module appends to one token, and the host takes them all, in the order of loading.
import { Container, ContainerModule, Injectable, InjectAll, InjectionToken } from 'tenon-di';

interface Filter {
  apply(text: string): string;
}
const FILTER = new InjectionToken<Filter>('Filter');

@Injectable()
class Editor {
  @InjectAll(FILTER) private readonly filters!: Filter[];

  publish(text: string): string {
    return this.filters.reduce((result, filter) => filter.apply(result), text);
  }
}

const trimming = new ContainerModule((container) => {
  container.append(FILTER).toValue({ apply: (text) => text.trim() });
});

// A plugin may have dependencies of its own.
const AUTHOR = new InjectionToken<string>('Author');

@Injectable({ deps: [AUTHOR] })
class Signature implements Filter {
  constructor(private readonly author: string) {}

  apply(text: string): string {
    return `${text} (${this.author})`;
  }
}

const signing = new ContainerModule((container) => {
  container.bind(AUTHOR).toValue('Ada');
  container.append(FILTER).toClass(Signature);
});

for (const plugins of [[], [trimming], [trimming, signing]]) {
  const container = new Container();
  container.loadModules(plugins);
  console.log(JSON.stringify(container.resolve(Editor).publish('  Hello  ')));
}
