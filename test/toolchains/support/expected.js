// What the application in fixtures/app must report. It asserts nothing itself, so it runs in a browser too.
import assert from 'node:assert/strict';

export const VISIT = {
  order: {
    saved: 'book in postgres://shop',
    mail: 'shop to ada',
    vat: 20,
    steps: ['pay', 'ship'],
    retries: 3,
    currency: 'EUR',
  },
  users: 500,
  events: ['connect', 'audit place(book)', 'new Mailer', 'flush', 'close'],
};

const BASKET = { times: ['noon', 'noon'], total: 42, isPerRequest: true, events: ['open', 'open', 'close'] };

const NO_TYPES = /the compiler emitted no types/;

/** For each class that leans on emitted types: the place that its error names, and the fix that it suggests. */
const ADVICE = {
  parameter: [/constructor parameter 1/, /@Injectable\(\{ deps: \[/],
  binding: [/constructor parameter 1/, /toClass\(Class, \[/],
  field: [/clock/, /@Inject\(token\)/],
  hook: [/start/, /@Inject\(token\)/],
};

export function assertMetadataError(outcome, ...patterns) {
  assert.equal(outcome.code, 'METADATA', `expected a METADATA error, but got ${JSON.stringify(outcome)}`);
  for (const pattern of patterns) assert.match(outcome.message, pattern);
}

/** Checks a report. `emits` says whether the compiler is expected to have supplied types. */
export function verify(seen, { folder, options }, emits = options.emitDecoratorMetadata === true) {
  assert.deepEqual(seen.portable, VISIT);
  assert.deepEqual(seen.replaced, Array(6).fill(BASKET));

  for (const [name, advice] of Object.entries(ADVICE)) {
    const { asWritten, fixed } = seen.untyped[name];
    if (emits) assert.equal(asWritten, 'noon');
    else assertMetadataError(asWritten, NO_TYPES, ...advice);
    assert.equal(fixed, 'noon');
  }

  if (folder === 'standard') assert.deepEqual(seen.hidden, ['noon', 'noon']);
  else verifyLegacy(seen, emits);
}

function verifyLegacy({ explicit, typed, erased }, emits) {
  assert.deepEqual(explicit, VISIT);
  assert.equal(erased.interface.fixed, 'noon');
  if (emits) {
    assert.deepEqual(typed, VISIT);
    assertMetadataError(erased.interface.asWritten, /parameter 1/, /InjectionToken/);
    assertMetadataError(erased.typeImport.asWritten, /parameter 1/, /value import/);
    assert.equal(erased.typeImport.fixed, 'noon');
  } else {
    assert.equal(typed.code, 'VALIDATION_FAILED');
    assert.match(typed.message, NO_TYPES);
    assertMetadataError(erased.interface.asWritten, NO_TYPES);
    assertMetadataError(erased.typeImport.asWritten, NO_TYPES);
  }
}
