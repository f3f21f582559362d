import { dependenciesOf, targetsOf, type Provider, type WiringModel } from '../model';
import type { Placement } from '../placement';
import { access, block, list } from '../syntax';
import { IN_APP, operand, type Creations } from './creations';
import type { OutputFile } from './file';

/** A singleton's statements, which depend on whether anything refers to its variable. That is known last. */
type Step = () => string[];

/**
 * Writes the statements that build the singletons. Those that wait for nothing come first. The async ones,
 * and what lies between them, then run as concurrent tasks. The rest follow when every task has ended.
 */
export class StartUp {
  /** The functions that build singletons with hooks. */
  readonly functions: string[] = [];
  readonly isAsync: boolean;
  private readonly before: Provider[];
  private readonly tasks: Provider[];
  private readonly after: Provider[];
  /** For each provider, the nearest singletons that it uses and that are only ready after some async work. */
  private readonly waits = new Map<Provider, ReadonlySet<Provider>>();

  constructor(
    private readonly file: OutputFile,
    private readonly wiring: WiringModel,
    private readonly placement: Placement,
    private readonly creations: Creations,
    order: readonly Provider[],
  ) {
    const isLate = (provider: Provider): boolean =>
      placement.awaited.has(provider) || this.waits.get(provider)!.size > 0;
    for (const provider of order) {
      // A getter that closes a cycle leads to a later provider, which cannot be waited for.
      const earlier = dependenciesOf(provider)
        .flatMap(targetsOf)
        .filter((target) => this.waits.has(target));
      const waits = earlier.flatMap((target) =>
        target.scope !== 'singleton' ? [...this.waits.get(target)!] : isLate(target) ? target : [],
      );
      this.waits.set(provider, new Set(waits));
    }
    const singletons = order.filter(({ scope, kind }) => scope === 'singleton' && kind !== 'input');
    const tasks = new Set(singletons.filter((provider) => placement.awaited.has(provider)));
    for (const task of tasks) for (const each of this.waits.get(task)!) tasks.add(each);

    this.before = singletons.filter((provider) => !isLate(provider));
    this.tasks = singletons.filter((provider) => tasks.has(provider));
    this.after = singletons.filter((provider) => isLate(provider) && !tasks.has(provider));
    this.isAsync = tasks.size > 0;
    if (this.isConcurrent) for (const task of tasks) creations.assignedLate.add(task);
  }

  /** False if each task has to wait for the one before it, so that plain `await`s lose nothing. */
  get isConcurrent(): boolean {
    return this.tasks.some((task, i) => i > 0 && !this.waits.get(task)!.has(this.tasks[i - 1]));
  }

  /** Writes the expressions now. Call the result once all other expressions are written, to get the paragraphs. */
  write(): () => string[][] {
    const before = this.before.map((provider) => this.declaration(provider));
    const tasks = this.isConcurrent
      ? [this.concurrentTasks()]
      : this.tasks.map((provider) => this.declaration(provider));
    const after = this.after.map((provider) => this.declaration(provider));
    return () => [this.inputs(), ...[before, tasks, after].map((steps) => steps.flatMap((step) => step()))];
  }

  private inputs(): string[] {
    const { creations } = this;
    return this.wiring.providers
      .filter((provider) => provider.kind === 'input' && creations.used.has(provider))
      .map((input) => {
        const override = creations.overrideOf(input);
        return `const ${creations.variableOf(input)} = ${override ? `${override} ?? ` : ''}inputs${access(input.name)};`;
      });
  }

  private declaration(provider: Provider): Step {
    const { creations, file, wiring } = this;
    const value = this.valueOf(provider);
    return () => {
      if (!creations.used.has(provider)) return [`${value};`];
      // Without an annotation, the compiler cannot infer the types of a cycle.
      const type = this.placement.behindGetter.has(provider) ? `: ${file.typeOf(wiring, provider)}` : '';
      return [`const ${creations.variableOf(provider)}${type} = ${value};`];
    };
  }

  private concurrentTasks(): Step {
    const { creations, file, wiring, tasks } = this;
    const values = tasks.map((task) => this.valueOf(task));
    const promises = new Map(
      tasks.map((task) => [task, file.names.take(`${creations.variableOf(task)}Ready`)]),
    );
    const waitFor = (waits: readonly Provider[]): string[] => {
      const names = waits.map((task) => promises.get(task)!);
      return names.length === 0
        ? []
        : [`await ${names.length === 1 ? names[0] : list('Promise.all([', names, '])')};`];
    };
    return () => [
      ...tasks
        .filter((task) => creations.used.has(task))
        .map((task) => `let ${creations.variableOf(task)}!: ${file.typeOf(wiring, task)};`),
      ...tasks.map((task, i) => {
        const assignment = creations.used.has(task) ? `${creations.variableOf(task)} = ` : '';
        const body = [...waitFor([...this.waits.get(task)!]), `${assignment}${values[i]};`];
        return `const ${promises.get(task)} = app.track(${block('async () =>', body)});`;
      }),
      ...waitFor(tasks),
    ];
  }

  private valueOf(provider: Provider): string {
    const { creations, file, wiring } = this;
    const override = creations.overrideOf(provider);
    const { statements, result } = creations.create(provider, IN_APP);
    let value = result;
    if (statements.length > 0) {
      const name = creations.functionOf(provider);
      const type = file.typeOf(wiring, provider);
      const isAsync = this.placement.awaited.has(provider);
      const head = isAsync ? `async function ${name}(): Promise<${type}>` : `function ${name}(): ${type}`;
      this.functions.push(block(head, [...statements, `return ${result};`]));
      value = `${isAsync ? 'await ' : ''}${name}()`;
    }
    return override ? `${override} ?? ${operand(value)}` : value;
  }
}
