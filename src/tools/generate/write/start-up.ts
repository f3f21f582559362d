import { dependenciesOf, targetsOf, type Provider, type WiringModel } from '../model';
import { access, block, list, when } from '../syntax';
import { IN_APP, operand, type AppContext, type Creations } from './creations';

/** Statements that depend on whether anything refers to a singleton's variable. That is known last. */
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
    private readonly context: AppContext,
    private readonly wiring: WiringModel,
    private readonly creations: Creations,
  ) {
    const { placement, order, overrides } = context;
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
    for (const provider of singletons)
      if (overrides.isSkippable(provider)) creations.assignedLate.add(provider);
  }

  /** False if each task has to wait for the one before it, so that plain `await`s lose nothing. */
  get isConcurrent(): boolean {
    return this.tasks.some((task, i) => i > 0 && !this.waits.get(task)!.has(this.tasks[i - 1]));
  }

  /** Writes the expressions now. Call the result once all other expressions are written, to get the paragraphs. */
  write(): () => string[][] {
    const steps = [
      this.sequence(this.before),
      this.isConcurrent ? this.concurrentTasks() : this.sequence(this.tasks),
      this.sequence(this.after),
    ];
    return () => [this.inputs(), this.lateVariables(), ...steps.map((step) => step())];
  }

  private inputs(): string[] {
    const { variables, overrides } = this.context;
    return this.wiring.providers
      .filter((provider) => provider.kind === 'input' && this.creations.used.has(provider))
      .map((input) => {
        const override = overrides.of(input);
        return `const ${variables.of(input)} = ${override ? `${override} ?? ` : ''}inputs${access(input.name)};`;
      });
  }

  private lateVariables(): string[] {
    const { file, variables } = this.context;
    const { assignedLate, used } = this.creations;
    return [...assignedLate]
      .filter((provider) => used.has(provider))
      .map((provider) => `let ${variables.of(provider)}!: ${file.typeOf(this.wiring, provider)};`);
  }

  /** Neighbours that the same overrides make unnecessary share one `if`. */
  private sequence(providers: readonly Provider[]): Step {
    const runs: { condition: string | undefined; steps: Step[] }[] = [];
    for (const provider of providers) {
      const condition = this.context.overrides.conditionFor(provider);
      if (runs.length === 0 || runs.at(-1)!.condition !== condition) runs.push({ condition, steps: [] });
      runs.at(-1)!.steps.push(this.statement(provider));
    }
    return () =>
      runs.flatMap(({ condition, steps }) => {
        const statements = steps.flatMap((step) => step());
        return condition ? [block(`if (${condition})`, statements)] : statements;
      });
  }

  private statement(provider: Provider): Step {
    const { file, placement, variables } = this.context;
    const { assignedLate, used } = this.creations;
    const value = this.valueOf(provider);
    return () => {
      if (!used.has(provider)) return [`${value};`];
      if (assignedLate.has(provider)) return [`${variables.of(provider)} = ${value};`];
      // Without an annotation, the compiler cannot infer the types of a cycle.
      const type = placement.behindGetter.has(provider) ? `: ${file.typeOf(this.wiring, provider)}` : '';
      return [`const ${variables.of(provider)}${type} = ${value};`];
    };
  }

  private concurrentTasks(): Step {
    const { file, variables } = this.context;
    const { tasks } = this;
    const steps = tasks.map((task) => this.sequence([task]));
    const promises = new Map(tasks.map((task) => [task, file.names.take(`${variables.of(task)}Ready`)]));
    const waitFor = (waits: readonly Provider[]): string[] => {
      const names = waits.map((task) => promises.get(task)!);
      return when(
        names.length > 0,
        `await ${names.length === 1 ? names[0] : list('Promise.all([', names, '])')};`,
      );
    };
    return () => [
      ...tasks.map((task, i) => {
        const body = [...waitFor([...this.waits.get(task)!]), ...steps[i]()];
        return `const ${promises.get(task)} = app.track(${block('async () =>', body)});`;
      }),
      ...waitFor(tasks),
    ];
  }

  private valueOf(provider: Provider): string {
    const { file, placement, overrides, variables } = this.context;
    const override = overrides.of(provider);
    const { statements, result } = this.creations.create(provider, IN_APP);
    let value = result;
    if (statements.length > 0) {
      const name = variables.functionOf(provider);
      const type = file.typeOf(this.wiring, provider);
      const isAsync = placement.awaited.has(provider);
      const head = isAsync ? `async function ${name}(): Promise<${type}>` : `function ${name}(): ${type}`;
      this.functions.push(block(head, [...statements, `return ${result};`]));
      value = `${isAsync ? 'await ' : ''}${name}()`;
    }
    return override ? `${override} ?? ${operand(value)}` : value;
  }
}
