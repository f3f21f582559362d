/** Plays a scenario on real containers, with the model beside them. */
import { runInThisContext } from 'node:vm';
import { ValidationError } from 'tenon-di';
import { claims } from '../../decorators/metadata';
import { checkAmbientScopes } from './checks/ambient';
import { Calls, type Handle } from './checks/calls';
import { checkDisposal } from './checks/disposal';
import { Instances } from './checks/instances';
import { attempt, codeOf, Ledger, type Outcome } from './ledger';
import { Lives } from './lives';
import { Middleware } from './middleware';
import { Providers } from './providers';
import { deliver, providedAt, type Site } from './rules/delivery';
import { problems } from './rules/validation';
import { isDeferred, layersOf, sources } from './rules/wiring';
import { nth, Runner, type RealContainer, type RealScope } from './runner';
import { showEdge, type Change, type Request, type Scenario, type Step } from './scenario';
import { Services } from './services';
import { Tokens } from './tokens';

// Jest gives tests a copy of `process`, which hears of no rejection.
const realProcess: NodeJS.Process = runInThisContext('process');

class Player {
  readonly ledger = new Ledger();
  /** The outcome of each synchronous request. */
  readonly outcomes = new Map<Request, Outcome>();
  private readonly tokens = new Tokens();
  private readonly instances = new Instances(this.ledger, this.tokens);
  private readonly calls = new Calls(this.ledger, this.instances);
  private readonly providers = new Providers(
    this.ledger,
    this.tokens,
    new Lives(this.ledger, this.tokens, this.instances, this.calls),
  );
  private readonly middleware = new Middleware(this.ledger);
  private readonly runner = new Runner(this.ledger, () => this.middleware.expire());
  private readonly services = new Services(this.ledger, this.runner, this.calls);
  /** The factories that outside callers have resolved. */
  private readonly factories: Handle[] = [];

  async play({ declared, steps }: Scenario): Promise<void> {
    const { ledger } = this;
    await this.runner.take(() => this.providers.declare(declared));
    for (const step of steps) await this.runner.take(() => this.perform(step));
    await this.runner.take(() => this.services.dispose(this.runner.containers[0]));
    await this.runner.take(() => this.runner.releaseAll());
    await this.runner.take(() => Promise.all(this.calls.ownedResults.map((it) => this.services.dispose(it))));
    await this.runner.take(() => this.runner.releaseAll());
    if (ledger.violations.length === 0) checkDisposal(ledger);
    checkAmbientScopes(ledger);
  }

  private perform(step: Step): unknown {
    switch (step.do) {
      case 'resolve':
        return step.requests.forEach((request) => this.resolve(request));
      case 'use':
        return step.which.forEach((which) => this.use(which, step.owned, step.ambient));
      case 'provide':
        return this.provide(step.at, step.token);
      case 'release':
        return this.runner.within(step.ambient, () => this.runner.release(step.at));
      case 'settle':
        return this.runner.releaseAll();
      case 'abort':
        return this.middleware.remove(step.at);
      case 'dispose': {
        // The root goes last, or most of the steps would only meet DISPOSED.
        const owner = nth(
          [...this.calls.ownedResults, ...this.runner.scopes, ...this.runner.containers.slice(1)],
          step.at,
        );
        return owner && this.services.dispose(owner, step.ambient);
      }
    }
    const container = nth(this.runner.open(this.runner.containers), step.at);
    if (!container) return;
    this.ledger.log(`${container.name}.${step.do}(${'token' in step ? step.token : ''})`);
    switch (step.do) {
      case 'child':
        return this.runner.child(container, step.isolate, this.tokens);
      case 'scope':
        return this.runner.scope(container);
      case 'middleware':
        return this.middleware.add(container, step.defers);
      case 'validate':
        return this.validate(container);
      case 'start':
        return this.services.start(container, step.at);
    }
    if ('token' in step) this.change(container, step.token, 'provider' in step ? step : undefined);
  }

  private change(holder: RealContainer, token: string, step: Change | undefined): void {
    const { ledger } = this;
    const { bindings, wrappers } = ledger.wiring;
    if (!step) holder.real.unbind(this.tokens.of(token));
    const added = step ? [this.providers.bind(holder, step)] : [];
    if (step?.do === 'wrap') return ledger.change({ wrappers: [...wrappers, ...added] });
    const kept = bindings.filter((it) => step?.do === 'append' || it.holder !== holder || it.token !== token);
    ledger.change({ bindings: [...kept, ...added] });
  }

  /** `provide` gives a scope value, or stands in for a request-scoped instance that has not been begun. */
  private provide(at: number, token: string): void {
    const { ledger } = this;
    const { wiring } = ledger;
    const scope = nth(this.runner.open(this.runner.scopes), at);
    if (!scope) return;
    const site = { container: scope.parent!, scope };
    const found = sources({ wiring, container: scope.parent! }, token);
    const binding = layersOf(found[0]).at(-1);
    // The manual does not say what providing does to an alias's or a class's wrapper, or to a binding of any name.
    if (binding?.kind === 'alias' || (found[0]?.inner && binding!.kind !== 'scopeValue')) return;

    const name = `${token} of ${scope.name} at step ${ledger.step}`;
    ledger.log(`${scope.name}.provide(${token})`);
    const outcome = attempt(() => scope.real.provide(this.tokens.of(token), ledger.value(name, scope)));
    const it = deliver(wiring, site, { token, how: 'one' }, {}).at(-1)!;
    const isValue = found.length === 1 && binding!.kind === 'scopeValue';
    const isClass = found.length === 1 && binding!.scope === 'request';
    const exists = isClass && 'source' in it && this.instances.exists(it);
    if ('value' in outcome) {
      if (!isValue && (!isClass || exists === true))
        return ledger.fail('provide must fail with INVALID_BINDING');
      return ledger.change({ provided: [...wiring.provided, { scope, binding: binding!, name }] });
    }
    // A creation that still waits for its dependencies has begun, though the ledger has not heard of it.
    const mayBeTaken = !isClass || exists || ledger.gates.length > 0 || providedAt(wiring, site, binding!);
    if (isValue || !mayBeTaken || codeOf(outcome.error) !== 'INVALID_BINDING')
      ledger.fail(`provide: ${outcome.error}`);
  }

  /** Scopes are listed twice, since more resolves in them. Every twentieth call may go to what is disposed. */
  private resolve(request: Request): void {
    const { at, async } = request;
    const edge = { ...request.edge, outside: false };
    const owners = [...this.runner.containers, ...this.runner.scopes, ...this.runner.scopes];
    const owner = nth(at % 20 === 19 && !edge.takes ? owners : this.runner.open(owners), at);
    if (!owner) return;
    const site: Site = 'enter' in owner ? { container: owner.parent!, scope: owner } : { container: owner };
    const sync = !async || edge.how === 'optional';
    const ask = () => this.tokens.ask(owner.real, edge, !sync);
    // A call on a scope is mostly made from within it.
    this.runner.within(
      request.ambient ?? (site.scope && at % 4 ? this.runner.scopes.indexOf(owner as RealScope) : undefined),
      () => {
        this.ledger.log(
          `${owner.name}.${sync || edge.takes ? 'resolve' : 'resolveAsync'}(${showEdge(edge)})`,
        );
        if (!edge.takes)
          return this.calls.make({ site, edge, sync }, ask, (it) => this.outcomes.set(request, it));
        this.factories.push({ site, edge, given: ask() });
        this.calls.use(this.factories.at(-1)!, async);
      },
    );
  }

  private use(which: number, owned: boolean, ambient: number | undefined): void {
    const holders = this.ledger.instances.filter(
      ({ is, state, binding, disposal }) =>
        is && state === 'ready' && (!disposal || which % 4 === 0) && binding.deps.some(isDeferred),
    );
    const holder = nth([...holders, ...this.factories.slice(-2)], which);
    const handle = holder && 'born' in holder ? nth(this.calls.handlesOf(holder), which >> 2) : holder;
    // Few scopes have ended, so half of the uses prefer those.
    const ended = which % 2 ? this.runner.scopes.filter((it) => this.ledger.isClosed(it)) : [];
    if (ambient !== undefined && ended.length > 0) ambient = this.runner.scopes.indexOf(nth(ended, ambient)!);
    if (handle) this.runner.within(ambient, (scope) => this.calls.use(handle, owned, scope));
  }

  private validate(container: RealContainer): void {
    const { ledger } = this;
    const { must, may } = problems(ledger.wiring, container);
    const outcome = attempt(() => container.real.validate());
    ledger.note('value' in outcome ? 'validate passes' : 'validate fails');
    if ('value' in outcome) return void (must.size > 0 && ledger.fail(`validate misses ${[...must]}`));
    const { error } = outcome;
    for (const problem of error instanceof ValidationError ? error.problems : [error])
      if (!may.has(codeOf(problem) as never)) ledger.fail(`validate invents ${problem}`);
  }
}

/** Throws, with the trace of the run, if the engine breaks a rule. */
export async function play(scenario: Scenario): Promise<Pick<Player, 'ledger' | 'outcomes'>> {
  const player = new Player();
  const { ledger } = player;
  const unhandled = (error: unknown) => ledger.fail(`an unhandled rejection: ${error}`);
  const { emitWarning } = process;
  realProcess.on('unhandledRejection', unhandled);
  process.emitWarning = (warning) => void ledger.log(`  warning: ${warning}`);
  try {
    await player.play(scenario);
  } catch (error) {
    ledger.fail(`a step throws ${(error as Error).stack}`);
  } finally {
    process.emitWarning = emitWarning;
    realProcess.off('unhandledRejection', unhandled);
    // `@Injectable(token)` is for the life of the process, and would keep every run in memory.
    claims.clear();
  }
  if (ledger.violations.length > 0) throw new Error([ledger.violations[0], '', ...ledger.trace].join('\n'));
  return player;
}
