/** Faults that the model must catch. Each names a piece of the engine's source, so update it when that changes. */
export interface Fault {
  name: string;
  file: string;
  /** Must occur exactly once in the file. */
  right: string;
  wrong: string;
  /** Only generated code has it. */
  compiled?: boolean;
}

export const FAULTS: Fault[] = [
  {
    name: 'ownership: a singleton is made for whoever asks first',
    file: 'src/engine/resolve/context.ts',
    right: 'base.planner.depth > node.ownerDepth',
    wrong: 'false',
  },
  {
    name: "ownership: a child's override does not reach @Injectable classes",
    file: 'src/engine/plan/overrides.ts',
    right: 'if (node.ignoresOverrides) return false;',
    wrong: 'if (node.ignoresOverrides || !node.isBound) return false;',
  },
  {
    name: "container scope: a tenant shares its parent's instance",
    file: 'src/engine/plan/overrides.ts',
    right: "node.lifetime === 'container' || ",
    wrong: '',
  },
  {
    name: 'captive rule: a lazy edge hides request data',
    file: 'src/engine/validate/captive.ts',
    right: "'transient' && edge.dependency.defer !== 'getter'",
    wrong: "'transient' && edge.dependency.defer === undefined",
  },
  {
    name: "captive rule: a singleton may hold a tenant's data",
    file: 'src/engine/validate/captive.ts',
    right: 'depth !== undefined && isForDescendants',
    wrong: 'false && isForDescendants',
  },
  {
    name: "captive rule: an unbound singleton's resolver may ask for container scope",
    file: 'src/engine/validate/captive.ts',
    right: '? undefined : 0 }',
    wrong: '? undefined : undefined }',
  },
  {
    name: 'captive rule: a factory call forgets its holder',
    file: 'src/engine/inject/factory-of.ts',
    right: 'call.holder = context.holder;',
    wrong: '',
  },
  {
    name: 'shared creation: a second caller starts its own',
    file: 'src/engine/run/pending-creation.ts',
    right: 'this.node.slot, this)',
    wrong: 'this.node.slot, undefined)',
  },
  {
    name: 'failure: an async one is cached',
    file: 'src/engine/run/pending-creation.ts',
    right: 'if (store && failure) failSlot',
    wrong: 'if (false) failSlot',
  },
  {
    name: 'failure: an abandoned creation leaves an unhandled rejection',
    file: 'src/engine/run/pending-creation.ts',
    right: 'this.end(!failure);',
    wrong: 'this.end(!failure); if (failure && listeners.length === 0) void Promise.reject(failure);',
  },
  {
    name: "failure: a singleton's transients stay open",
    file: 'src/engine/run/pending-creation.ts',
    right: 'home.owner.discard(home);',
    wrong: '',
  },
  {
    name: 'hang: a cycle of async factories goes unnoticed',
    file: 'src/engine/resolve/context.ts',
    right: 'result.recordRequest()',
    wrong: 'void 0',
  },
  {
    name: 'stale plan: a child misses a change in its parent',
    file: 'src/engine/plan/plan.ts',
    right: 'parent?.version === this.#parentVersion',
    wrong: 'true',
  },
  {
    name: 'ambient scope: a singleton is made in its first request',
    file: 'src/engine/run/interpret.ts',
    right: 'node.store && ambient.scopes?.mustEnter(home.ambient)',
    wrong: 'false',
  },
  {
    name: 'ambient scope: middleware resumes a creation in another request',
    file: 'src/engine/run/middleware-chain.ts',
    right: 'ambient.scopes?.mustEnter(this.#ambient)',
    wrong: 'false',
  },
  {
    name: 'ambient scope: a disposer runs in the scope of whoever began the disposal',
    file: 'src/engine/life/owner.ts',
    right: 'ambient.scopes?.mustEnter(this.ambient)',
    wrong: 'false',
  },
  {
    name: "getter: the root's value stands in for an ended tenant's",
    file: 'src/engine/resolve/ambient-scopes.ts',
    right: 'if (!isWithin || scope.planner === planner) return undefined;',
    wrong: 'if (scope) return undefined;',
  },
  {
    name: 'disposal order: the oldest goes first',
    file: 'src/engine/life/disposal-list.ts',
    right: 'this.#sorted = entries.length;',
    wrong: 'this.#sorted = entries.reverse().length;',
  },
  {
    name: 'disposal order: late uses are ignored',
    file: 'src/engine/life/disposal-list.ts',
    right: '&& planner.tree.hasLateUses',
    wrong: '&& false',
  },
  {
    name: 'double disposal: each disposer is registered twice',
    file: 'src/engine/life/life.ts',
    right: 'context, object, disposers)',
    wrong: 'context, object, [...disposers, ...disposers])',
  },
  {
    name: 'leak: dispose does not wait for a pending creation',
    file: 'src/engine/life/owner.ts',
    right: 'this.pending.length > 0 ||',
    wrong: '',
  },
  {
    name: 'hooks: a start hook waits for no other',
    file: 'src/container/components.ts',
    right: 'result.get(each) ?? []',
    wrong: '[]',
  },
  {
    name: 'compiled code: all requests share the first store',
    file: 'src/engine/run/node-writer.ts',
    right: 'store = context.scopeStore;',
    wrong: 'store = (c0.firstStore ??= context.scopeStore);',
    compiled: true,
  },
  {
    name: 'compiled code: a failure leaves a request instance marked as being made',
    file: 'src/engine/run/node-writer.ts',
    right: 'node.slot, undefined',
    wrong: 'node.slot, CREATING',
    compiled: true,
  },
  {
    name: 'replaced class: it loses the scope of the original',
    file: 'decorators/metadata.ts',
    right: 'inherited?.injectable ? inherited : own',
    wrong: 'inherited?.injectable ? { ...inherited, scope: undefined } : own',
  },
  {
    name: 'middleware: it stays after its signal has fired',
    file: 'src/engine/bind/registry.ts',
    right: '?.aborted === true',
    wrong: '?.aborted === 1',
  },
  {
    name: "injection point: all consumers share the first one's copy",
    file: 'src/engine/inject/specialiser.ts',
    right: '[named, consumer, ...pointKeys]',
    wrong: '[named]',
  },
  {
    name: 'names: all share the singleton of anyNamed',
    file: 'src/engine/inject/names.ts',
    right: '  if (store)\n',
    wrong: '  if (store) return { binding };\n  if (store)\n',
  },
  {
    name: 'factory: a request-scoped instance keeps an argument',
    file: 'src/engine/inject/specialiser.ts',
    right: "args.length > 0 && (lifetime === 'request' || lifetime === 'container')",
    wrong: 'false',
  },
  {
    name: "factory: an owned result disposes the instances of its holder's request",
    file: 'src/engine/resolve/context.ts',
    right: "'request' ? this.scope! :",
    wrong: "'request' ? this :",
  },
  {
    name: "wrapper: an ancestor's does not apply to what a child binds",
    file: 'src/engine/plan/plan.ts',
    right: 'this.wrappers = parent?.wrappers ?? NONE',
    wrong: 'this.wrappers = NONE',
  },
  {
    name: "props: the properties get each other's values",
    file: 'src/engine/inject/props.ts',
    right: '= values[i]',
    wrong: '= values[keys.length - 1 - i]',
  },
];
