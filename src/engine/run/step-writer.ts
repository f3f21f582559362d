import { interceptInstance } from '../intercept/methods';
import { inertSource, register } from '../life/life';
import type { Node } from '../plan/node';
import type { Step } from '../plan/steps';
import { applyResult, checkedInterceptor, hasResult, mustAwait, runStep } from './steps';

/** Says whether the step has an expression of its own. Generated code leaves the other steps to `runStep`. */
export function hasExpression(step: Step, { edges }: Node): boolean {
  if (step.kind === 'set-field') return !step.member.access && !edges[step.index].dependency.optional;
  if (step.kind === 'call-method') return !step.member.access;
  return ['construct', 'call-factory', 'compute', 'intercept-methods', 'register'].includes(step.kind);
}

/**
 * Writes a node's steps as direct calls of users' code, which V8 can inline.
 * Classes, keys and values are passed in as constants, so no user's text reaches the source.
 */
export class StepWriter {
  readonly constants: unknown[] = [];

  /** Gives a function that takes the constants, and gives the function `body`. */
  source(body: string): string {
    return `([${this.constants.map((_, i) => `c${i}`).join()}]) => ${body}`;
  }

  /** Writes the steps for a `PendingCreation` whose values are ready. It takes over again at the first promise. */
  stepsFunction(node: Node): string {
    const values = node.edges.map((_, i) => `values[${i}]`);
    const lines = node.creation.steps.map((step, index) => {
      const name = this.constant(step);
      const result = hasExpression(step, node)
        ? this.expression(step, node, values, 'instance', 'creation.original')
        : this.call(runStep, name, 'creation');
      const wait = `if (${this.call(mustAwait, name, 'result')}) return creation.continueAfter(${index}, result);`;
      const apply = `instance = ${this.call(applyResult, name, 'creation', 'result')};`;
      return `result = ${result}; ${'name' in step ? wait : ''} ${hasResult(step) ? apply : ''}`;
    });
    return `(creation) => { const { context, values } = creation; let result, instance;\n${lines.join('\n')} return true; }`;
  }

  /** Gives the code that does what `runStep` does, for a step that `hasExpression`. */
  protected expression(step: Step, node: Node, values: string[], instance: string, original: string): string {
    const args = values.slice(0, node.creation.argumentCount);
    const member = (key: unknown): string => `${instance}[${this.constant(key)}]`;
    switch (step.kind) {
      case 'call-factory':
        return this.call(step.factory, ...(step.takesResolver ? ['context.resolverFor(creation)'] : args));
      case 'compute':
        return this.call(step.compute, `[${values.join()}]`, 'context');
      case 'set-field':
        return `${member(step.member.key)} = ${values[step.index]}`;
      case 'intercept-methods': {
        const interceptors = values
          .slice(step.from)
          .map((value, i) => this.call(checkedInterceptor, value, this.constant(node.edges[step.from + i])));
        return this.call(
          interceptInstance,
          instance,
          this.constant(step.interception),
          `[${interceptors.join()}]`,
        );
      }
      case 'call-method':
        return `${member(step.member.key)}(${values.slice(step.from, step.to).join()})`;
      case 'register': {
        const isInert = inertSource(instance, node.cache, (value) => this.constant(value));
        const call = (inert: string): string =>
          this.call(
            register,
            this.constant(node),
            'context',
            instance,
            inert,
            original,
            values[step.wrapped] ?? 'undefined',
          );
        return `context.disposesInstances && ${node.creation.registersInert ? call(isInert) : `!${isInert} && ${call('false')}`}`;
      }
      default:
        return `new ${this.call(node.binding!.source, ...args)}`;
    }
  }

  protected constant(value: unknown): string {
    const known = this.constants.findIndex((each) => Object.is(each, value));
    return `c${known < 0 ? this.constants.push(value) - 1 : known}`;
  }

  protected call(callee: unknown, ...args: string[]): string {
    return `${this.constant(callee)}(${args.join()})`;
  }
}
