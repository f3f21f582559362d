import { writeLifetime, type LifetimeFeature } from '../../../src/tools/generate/write/lifetime';
import { STRICTEST, WiringProject } from './project';

/** Each feature, with one that the generator always turns on along with it. */
const FEATURES: [LifetimeFeature, LifetimeFeature?][] = [
  ['own'],
  ['hooks', 'own'],
  ['adopt', 'own'],
  ['ranks'],
  ['track'],
  ['scopes'],
  ['getter', 'ranks'],
  ['streams', 'adopt'],
  ['servers', 'adopt'],
];

test('the generated Lifetime class compiles under the strictest settings, whichever of its parts are written', () => {
  const sets = FEATURES.reduce<LifetimeFeature[][]>(
    (found, [feature, needed]) => [
      ...found,
      ...found.filter((set) => !needed || set.includes(needed)).map((set) => [...set, feature]),
    ],
    [[]],
  ).filter((set) => !set.includes('scopes') || set.includes('own') || set.includes('track'));
  const texts = new Set(sets.map((set) => `${writeLifetime(new Set(set))}\nexport { Lifetime };`));

  expect(texts.size).toBeGreaterThan(100);
  new WiringProject(Object.fromEntries([...texts].map((text, i) => [`variant${i}.ts`, text])), STRICTEST).tsc(
    '--noEmit',
  );
});
