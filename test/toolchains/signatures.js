// Which parameters Tenon takes for optional, in what real compilers and minifiers make of random classes.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import swc from '@swc/core';
import esbuild from 'esbuild';
import fc from 'fast-check';
import { minify_sync as terser } from 'terser';
import ts from 'ts5';
import { cell } from './support/project.js';

const withTsc = (target) => (source) =>
  ts.transpileModule(source, {
    compilerOptions: { target, experimentalDecorators: true, emitDecoratorMetadata: true },
  }).outputText;

const withSwc = (target) => (source) =>
  swc.transformSync(source, {
    swcrc: false,
    isModule: false,
    jsc: {
      target,
      parser: { syntax: 'typescript', decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true },
    },
  }).code;

/** The flag says whether defaults survive in a form that Tenon knows. tsc moves them out of sight for ES5. */
const COMPILERS = [
  ['tsc to ES2022', withTsc('es2022'), true],
  ['tsc to ES5', withTsc('es5'), false],
  ['swc to ES2022', withSwc('es2022'), true],
  ['swc to ES5', withSwc('es5'), true],
];
const MINIFIERS = [
  ['not minified', (code) => code],
  ['terser', (code) => terser(code).code],
  ['esbuild', (code) => esbuild.transformSync(code, { minify: true }).code],
  ['swc', (code) => swc.minifySync(code, { compress: true, mangle: true }).code],
];

const value = fc.constantFrom(
  String.raw`/^https?:\/\//`,
  `/[/'(,]/.source`,
  `'a, b = (1'`,
  '`${`, ${Date.now()} = `}) {`',
  'Date.now() / 2 /* , x = 1) { */ / 2',
  '(a: number, b = 1) => a >= b',
  'class { constructor(public a = 1, public b = 2) {} }',
);
const shapes = fc.record({
  defaults: fc.array(fc.option(value, { nil: undefined, freq: 2 }), { minLength: 1, maxLength: 4 }),
  hasRest: fc.boolean(),
  field: value,
  form: fc.constantFrom('constructor', 'mixin', 'replaced', 'hook'),
});

function programOf({ defaults, hasRest, field, form }) {
  const types = defaults.map((_, i) => `T${i}`);
  const parameters = defaults.map((it, i) => `p${i}: T${i}${it ? ` = ${it}` : ''}`);
  if (hasRest) parameters.push('...rest: Extra[]');
  return `
    ${[...types, 'Extra'].map((type) => `class ${type} {}`).join('\n')}
    const replace = (target: any): any => class extends target {};
    const mix = (Base: any) => {
      @tenon.Injectable() class Mixed extends Base { constructor(...args: any[]) { super(...args); } }
      return Mixed;
    };
    @tenon.Injectable() ${form === 'replaced' ? '@replace' : ''} class Subject {
      given: unknown[];
      field = ${field};
      ${form === 'hook' ? '@tenon.PostConstruct() start' : 'constructor'}(${parameters.join(', ')}) {
        this.given = [${defaults.map((_, i) => `p${i}`)}]${hasRest ? '.concat(rest)' : ''};
      }
    }
    report(${form === 'mixin' ? 'mix(Subject)' : 'Subject'}, [${types}]);`;
}

describe('a parameter with no default value is never left out', () => {
  for (const [compiler, compile, showsDefaults] of COMPILERS) {
    for (const [minifier, minify] of MINIFIERS) {
      it(`${compiler}, ${minifier}`, async () => {
        const tenon = createRequire(join(await cell('node'), 'main.cjs'))('tenon-di');
        const property = fc.property(shapes, (shape) => {
          let compiled;
          const run = new Function('tenon', 'report', minify(compile(programOf(shape))));
          run(tenon, (...args) => (compiled = args));
          check(tenon, shape, compiled, showsDefaults);
        });
        fc.assert(property, { seed: 11, numRuns: 30 });
      });
    }
  }
});

function check({ Container }, { defaults }, [Subject, types], showsDefaults) {
  for (const absent of [undefined, ...types]) {
    const container = new Container();
    for (const type of types) if (type !== absent) container.bind(type).toSelf();
    const isRequired = absent !== undefined && !defaults[types.indexOf(absent)];
    if (isRequired || (absent && !showsDefaults)) {
      assert.throws(() => container.resolve(Subject), { code: 'MISSING_BINDING' });
    } else {
      const { given } = container.resolve(Subject);
      assert.deepEqual(
        given.map((it, i) => (types[i] === absent ? it !== undefined : it instanceof types[i])),
        types.map(() => true),
      );
    }
  }
}
