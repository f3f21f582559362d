import { dependenciesOf, type Export, type Provider, type WiringModel } from '../model';
import { Placement } from '../placement';
import { creationOrder } from '../stubs';
import { block, list, paragraphs, propertyName, when } from '../syntax';
import { Bodies } from './bodies';
import { Creations, creates, type AppContext, type Place } from './creations';
import type { OutputFile } from './file';
import { LIFETIME_NAMES, writeLifetime, type Features } from './lifetime';
import { pascalCase } from './names';
import { Overrides } from './overrides';
import { StartUp } from './start-up';
import { Variables } from './variables';

const LOCAL_NAMES = [
  'app',
  'error',
  'inputs',
  '_inputs',
  'it',
  'lifetime',
  'override',
  'overrides',
  '_overrides',
  'owner',
];

const DISPOSAL_MEMBERS = ['dispose(): Promise<void>;', '[Symbol.asyncDispose](): Promise<void>;'];

/** A transient that is taken straight from the application is the caller's, so nothing keeps its owner. */
const FOR_CALLER: Place = { owner: () => 'new Lifetime()' };

/** Writes `--as app`: for each wiring, a function that builds it with plain calls. */
export function writeApps(file: OutputFile, wirings: readonly WiringModel[]): string {
  file.names.reserve([...LOCAL_NAMES, ...LIFETIME_NAMES]);
  const features: Features = new Set();
  const hasGetter = (provider: Provider): boolean =>
    dependenciesOf(provider).some(({ key, isGetter }) => key && isGetter);
  if (wirings.some(({ providers }) => providers.some(hasGetter))) features.add('ranks');
  const writers = wirings.map((wiring) => new AppWriter(file, wiring, features));
  const apps = writers.map((writer) => writer.write());

  // These declarations are local to the file, and spare the project a change of its `lib`.
  const { symbols } = file;
  const ambient = [
    ...(symbols.hasGlobal('Symbol', 'asyncDispose')
      ? []
      : ['declare const Symbol: { readonly dispose: unique symbol; readonly asyncDispose: unique symbol };']),
    ...(symbols.hasGlobal('console') ? [] : ['declare const console: { error(error: unknown): void };']),
  ];
  return paragraphs(ambient, ...apps.map((finish) => finish()), writeLifetime(features));
}

class AppWriter {
  private readonly placement: Placement;
  private readonly context: AppContext;
  private readonly creations: Creations;
  private readonly bodies: Bodies;
  private readonly startUp: StartUp;
  /** A scope only gets a `Lifetime` if some expression in it asks for an owner. */
  private scopeOwns = false;
  private readonly inScope: Place = {
    owner: () => ((this.scopeOwns = true), 'this.#lifetime'),
    isScope: true,
  };
  private readonly names: Readonly<Record<'create' | 'app' | 'scope' | 'scopeClass', string>>;

  constructor(
    private readonly file: OutputFile,
    private readonly wiring: WiringModel,
    private readonly features: Features,
  ) {
    this.placement = new Placement(wiring);
    this.context = {
      file,
      features,
      placement: this.placement,
      order: creationOrder(wiring),
      overrides: new Overrides(wiring),
      variables: new Variables(file.names, wiring),
    };
    this.creations = new Creations(this.context);
    this.bodies = new Bodies(this.context, this.creations);
    this.startUp = new StartUp(this.context, wiring, this.creations);
    const { name } = wiring.reference;
    const base = /^\p{Lu}/u.test(name) ? name : pascalCase(name);
    const take = (wanted: string): string => file.names.take(wanted);
    this.names = {
      create: take(`create${base}`),
      app: take(`${base}App`),
      scope: take(`${base}Scope`),
      scopeClass: take('Scope'),
    };
  }

  /** Writes every expression. Call the result once the features of all wirings in the file are known. */
  write(): () => string {
    const { file, wiring, creations, placement, startUp, names, features } = this;
    const { variables } = this.context;
    const singletons = startUp.write();
    if (startUp.isConcurrent) features.add('track');
    const appMembers = wiring.exports
      .filter(({ dependency }) => !placement.needsScope(dependency))
      .map((each) => this.appMember(each));
    const values = wiring.exports.map((each) => this.valueOf(each, this.inScope));

    const [fields, methods, functions]: string[][] = [[], [], []];
    // A set visits what is added while it is being read, so this also reaches the dependencies of each.
    for (const provider of creations.used) {
      if (provider.scope === 'singleton' || provider.kind === 'scope-input') continue;
      const name = variables.functionOf(provider);
      const value = file.typeOf(wiring, provider);
      const isAsync = placement.awaited.has(provider);
      const type = isAsync ? `Promise<${value}>` : value;
      if (placement.inScope.has(provider)) {
        const field = provider.scope === 'request' ? `#${variables.of(provider)}` : undefined;
        if (field)
          fields.push(`${field}: ${provider.isNullable && !isAsync ? `[${type}]` : type} | undefined;`);
        methods.push(
          block(`#${name}(): ${type}`, this.bodies.of(provider, this.inScope, field && `this.${field}`)),
        );
      } else {
        const parameter = creations.needsOwner(provider) ? 'owner: Lifetime' : '';
        functions.push(
          block(
            `function ${name}(${parameter}): ${type}`,
            this.bodies.of(provider, { owner: () => 'owner' }),
          ),
        );
      }
    }

    return () => {
      const check = this.scopeOwns
        ? 'this.#lifetime.assertOpen();'
        : 'if (!this.#isOpen || !app.isOpen) throw disposed();';
      const getters = wiring.exports.map((each, i) => this.getter(each, check, values[i]));
      const app = [
        ...appMembers,
        `createScope: (inputs) => new ${names.scopeClass}(inputs)`,
        'dispose: () => app.dispose()',
        '[Symbol.asyncDispose]: () => app.dispose()',
      ];
      const body = paragraphs(
        ...singletons(),
        ...startUp.functions,
        ...functions,
        this.scopeClass(fields, [...getters, ...methods]),
        `${list('return { ', app, ' }')};`,
      );
      return paragraphs(...this.interfaces(), this.createFunction(body));
    };
  }

  private interfaces(): string[][] {
    const { file, wiring, names } = this;
    const property = (each: Export): string => `readonly ${propertyName(each.name)}: ${this.typeOf(each)};`;
    const parameter = file
      .inputsParameter(wiring, 'scope-input', true)
      .replace(/^inputs(.*) = \{\}$/s, 'inputs?$1');
    const outsideScopes = wiring.exports.filter(({ dependency }) => !this.placement.needsScope(dependency));
    return [
      [
        `/** A running ${wiring.reference.name}. Disposing it also disposes its open scopes. */`,
        block(`${file.exporting()}interface ${names.app}`, [
          ...outsideScopes.map(property),
          `createScope(${parameter}): ${names.scope};`,
          ...DISPOSAL_MEMBERS,
        ]),
      ],
      [
        '/** One request or job. What an export needs is created when the export is first used. */',
        block(`${file.exporting()}interface ${names.scope}`, [
          ...wiring.exports.map(property),
          ...DISPOSAL_MEMBERS,
        ]),
      ],
    ];
  }

  private createFunction(body: string): string[] {
    const { file, wiring, creations, names, features } = this;
    const { isAsync } = this.startUp;
    const adopts = features.has('adopt');
    const usesInputs = adopts || [...creations.used].some(({ kind }) => kind === 'input');
    const overridesType =
      wiring.exports.length > 0 ? `Partial<${file.sectionType(wiring, 'exports')}>` : 'Record<string, never>';
    const parameters = [
      file.inputsParameter(wiring, 'input', usesInputs),
      `${adopts || this.context.overrides.isUsed ? '' : '_'}overrides: ${overridesType} = {}`,
    ];
    const head = list(
      `${file.exporting(names.create)}${isAsync ? 'async ' : ''}function ${names.create}(`,
      parameters,
      `): ${isAsync ? `Promise<${names.app}>` : names.app}`,
    );
    const cleanUp = [`${isAsync ? 'await' : 'void'} app.dispose().catch(console.error);`, 'throw error;'];
    return [
      `/** Builds the singletons of ${wiring.reference.name}. An override replaces an export wherever it is used. */`,
      block(head, [
        `const app = new Lifetime(${adopts ? 'undefined, [...Object.values(inputs), ...Object.values(overrides)]' : ''});`,
        `${block('try', [body])} ${block('catch (error)', cleanUp)}`,
      ]),
    ];
  }

  private scopeClass(fields: readonly string[], members: readonly string[]): string {
    const { file, wiring, names } = this;
    const { scopeOwns } = this;
    const hasFlag = !scopeOwns && wiring.exports.length > 0;
    const adopts = scopeOwns && this.features.has('adopt');
    const keepsInputs = [...this.creations.used].some(({ kind }) => kind === 'scope-input');
    const constructor = block(
      `constructor(${file.inputsParameter(wiring, 'scope-input', adopts || keepsInputs)})`,
      [
        'app.assertOpen();',
        ...when(scopeOwns, `this.#lifetime = new Lifetime(app${adopts ? ', inputs' : ''});`),
        ...(keepsInputs ? ['this.#inputs = inputs;'] : []),
      ],
    );
    const inputs = keepsInputs ? [`readonly #inputs: ${file.sectionType(wiring, 'scopeInputs')};`] : [];
    const disposal = DISPOSAL_MEMBERS.map((head) =>
      block(
        head.slice(0, -1),
        scopeOwns
          ? ['return this.#lifetime.dispose();']
          : [...when(hasFlag, 'this.#isOpen = false;'), 'return Lifetime.done;'],
      ),
    );
    return block(`class ${names.scopeClass} implements ${names.scope}`, [
      paragraphs(
        [
          ...when(scopeOwns, 'readonly #lifetime: Lifetime;'),
          ...when(hasFlag, '#isOpen = true;'),
          ...inputs,
          ...fields,
        ],
        constructor,
        ...members,
        ...disposal,
      ),
    ]);
  }

  private appMember(exported: Export): string {
    const { name, dependency } = exported;
    if (dependency.key?.providers.some(creates))
      return this.getter(exported, 'app.assertOpen();', this.valueOf(exported, FOR_CALLER));
    const value = this.valueOf(exported, FOR_CALLER);
    return value === name ? name : `${propertyName(name)}: ${value}`;
  }

  private getter(exported: Export, check: string, value: string): string {
    const head = `get ${propertyName(exported.name)}(): ${this.typeOf(exported)}`;
    return block(head, [check, `return ${value};`]);
  }

  private valueOf({ name, dependency }: Export, place: Place): string {
    return dependency.key
      ? this.creations.exported(dependency, place)
      : [this.context.overrides.named([name]), ...when(dependency.fallback === 'null', 'null')].join(' ?? ');
  }

  private typeOf({ name, dependency }: Export): string {
    const type = this.file.sectionType(this.wiring, 'exports', name);
    return this.placement.givesPromise(dependency) ? `Promise<${type}>` : type;
  }
}
