/** What the constructors, factories, hooks and disposers of a scenario do: they report to the ledger, wait and fail. */
import { Container, type InjectionPoint, type Resolver } from 'tenon-di';
import { currentScope } from 'tenon-di/node';
import type { Calls } from './checks/calls';
import { isStarted } from './checks/hooks';
import type { Instances } from './checks/instances';
import { listed, possibilitiesOf, type Ledger, type Made, type Thing } from './ledger';
import { ownerAt } from './rules/delivery';
import { isDeferred, type Binding } from './rules/wiring';
import type { Edge } from './scenario';
import type { Tokens } from './tokens';

/** A cycle that is not noticed would fill the memory. */
const MAX_INSTANCES = 2000;

export class Lives {
  constructor(
    private readonly ledger: Ledger,
    private readonly tokens: Tokens,
    private readonly instances: Instances,
    private readonly calls: Calls,
  ) {}

  /** Is the body of a constructor, or of a factory with `deps`. */
  construct(binding: Binding, target: object, given: unknown[]): Thing | Promise<Thing> {
    const inner = binding.wraps ? (given.shift() as Thing) : undefined;
    const args = binding.props ? Object.values(given[0] as object) : given;
    const witness = binding.witness ? args.pop() : undefined;
    const point = binding.point ? (args.pop() as InjectionPoint) : undefined;
    return this.proceed(this.begin(binding, target, witness, { inner, args, point }));
  }

  /** Is the body of a factory that takes a resolver. */
  askResolver(binding: Binding, resolver: Resolver): Thing | Promise<Thing> {
    const thing = this.begin(binding, {}, binding.witness && resolver.resolve(Container), { args: [] });
    const made = thing.made!;
    const ask = (edge: Edge, async: boolean) => {
      this.calls.beforeAsking(made, edge);
      return this.tokens.ask(resolver, edge, async);
    };
    const take = (edge: Edge, value: unknown) => {
      made.args.push(value);
      this.link(made, edge, value);
      this.instances.checkArguments(made);
    };
    const askInTurn = async () => {
      // Waiting first lets two callers enter a cycle from opposite ends.
      await this.pause(made);
      for (const edge of binding.deps) take(edge, await ask(edge, true));
    };
    if (binding.async && !binding.hook)
      return askInTurn().then(
        () => this.proceed(thing),
        (error) => this.fail(made, error),
      );
    try {
      for (const edge of binding.deps) take(edge, ask(edge, false));
    } catch (error) {
      this.fail(made, error);
    }
    return this.proceed(thing);
  }

  /** Ends a creation, in its constructor, its factory or its hook. */
  end(thing: Thing): Thing | Promise<Thing> {
    const { ledger } = this;
    const made = thing.made!;
    const { binding, name } = made;
    if (binding.hook) this.noteAmbient(made, 'creation');
    const finish = (): Thing => {
      const failed = ledger.instances.filter((it) => it.binding === binding && it.state === 'failed');
      if (failed.length < binding.failures!) {
        const error = new Error(`${name} failed`);
        ledger.spell.failures.set(error, binding);
        this.fail(made, error);
      }
      made.state = 'ready';
      made.readyInStep = ledger.step;
      ledger.log(`  ${name} is ready`);
      ledger.note('a success after a failure', failed.length);
      return thing;
    };
    return binding.async ? this.pause(made).then(finish) : finish();
  }

  /** Is the body of every start and stop hook. */
  hook(made: Made, kind: 'start' | 'stop'): Promise<void> | void {
    const { ledger } = this;
    const { name } = made;
    const run: Made['hooks'][number] = { kind, start: ledger.log(`  the ${kind} hook of ${name} runs`) };
    if (isStarted(made) === (kind === 'start')) ledger.fail(`the ${kind} hook of ${name} runs out of turn`);
    if (made.state !== 'ready' || made.disposal)
      ledger.fail(`the ${kind} hook of ${name} runs outside its life`);
    if (currentScope()) ledger.fail(`the ${kind} hook of ${name} runs with a scope ambient`);
    made.hooks.push(run);
    const end = () => void (run.end = ledger.log(`  the ${kind} hook of ${name} has ended`));
    return made.binding.slow ? ledger.gate(`the ${kind} hook of ${name}`).then(end) : end();
  }

  /** Is the body of every disposer. */
  dispose(made: Made): Promise<void> | void {
    const { ledger } = this;
    const { name, binding } = made;
    const start = ledger.log(`  ${name} is disposed`);
    if (made.disposal) ledger.fail(`${name} is disposed twice`);
    if (made.state !== 'ready') ledger.fail(`${name} is disposed though it is ${made.state}`);
    if (isStarted(made)) ledger.fail(`${name} is disposed before its stop hook`);
    made.disposal = { start };
    this.noteAmbient(made, 'disposal');
    const end = () => void (made.disposal!.end = ledger.log(`  ${name} has closed`));
    if (binding.disposal === 'slow') return ledger.gate(`the disposer of ${name}`).then(end);

    // A transient with a lazy edge to itself would make another for ever.
    const owner = made.is && ownerAt(made.is.site);
    if (
      binding.disposal === 'usesLazyEdges' &&
      ledger.instances.length < 100 &&
      owner &&
      ledger.isClosing(owner)
    ) {
      for (const handle of this.calls.handlesOf(made).filter(({ edge }) => edge.how === 'lazy')) {
        ledger.note('a disposer that uses a lazy proxy');
        this.calls.use(handle);
      }
    }
    end();
    if (binding.disposal === 'fails')
      throw (made.disposalError = new Error(`The disposer of ${name} failed`));
  }

  private begin(
    binding: Binding,
    target: object,
    witness: unknown,
    given: Pick<Made, 'inner' | 'args' | 'point'>,
  ): Thing {
    const { ledger } = this;
    if (ledger.instances.length === MAX_INSTANCES) {
      ledger.fail('the creations never end');
      throw new Error('Too many instances');
    }
    const name = `${binding.name}#${ledger.instances.length}`;
    const container = ledger.owners.get(witness);
    const made: Made = {
      name,
      binding,
      inner: given.inner,
      args: given.args,
      point: given.point,
      spell: ledger.spell,
      born: ledger.log(`  ${name} begins${container ? ` in ${container.name}` : ''}`),
      candidates: this.instances.candidatesFor(binding, container, given.inner),
      askedUnder: [],
      checked: 0,
      state: 'making',
      uses: [],
      usesLater: [],
      ambients: [],
      hooks: [],
    };
    ledger.instances.push(made);
    if (made.inner) this.link(made, { token: binding.token, how: 'one' }, made.inner);
    made.args.forEach((value, i) => this.link(made, binding.deps[i], value));
    this.noteAmbient(made, 'creation');
    this.instances.born(made);
    const key = binding.disposal === 'slow' ? Symbol.asyncDispose : Symbol.dispose;
    if (binding.disposer === 'symbol') Object.assign(target, { [key]: () => this.dispose(made) });
    return Object.assign(target, { self: target as Thing, name, made });
  }

  private link(consumer: Made, edge: Edge, value: unknown): void {
    for (const { made } of isDeferred(edge) ? [] : listed(edge.how, value)) {
      if (!made) continue;
      consumer.uses.push(made);
      made.consumer ??= consumer;
    }
  }

  /** Goes on once an instance has all its dependencies. */
  private proceed(thing: Thing): Thing | Promise<Thing> {
    return thing.made!.binding.hook ? thing : this.end(thing);
  }

  private fail(made: Made, error: unknown): never {
    made.state = 'failed';
    if (made.is?.key) this.ledger.byKey.delete(made.is.key);
    this.ledger.log(`  ${made.name} has failed`);
    throw error;
  }

  private pause({ binding, name }: Made): Promise<void> {
    if (this.ledger.inSyncCall && binding.async === 'declared')
      this.ledger.fail(`a sync call starts ${name}`);
    return binding.slow ? this.ledger.gate(name) : Promise.resolve();
  }

  private noteAmbient(made: Made, during: 'creation' | 'disposal'): void {
    const { ledger } = this;
    const hasEnded = possibilitiesOf(made).some(({ site }) => site.scope && ledger.isClosed(site.scope));
    made.ambients.push({ during, scope: currentScope(), mayBeNone: ledger.spell.hasBareCall || hasEnded });
  }
}
