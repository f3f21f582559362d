import { writeLifetime, type Feature } from '../../../src/tools/generate/write/lifetime';
import { STRICTEST, WiringProject } from './project';

/** Each feature, with those that the generator always turns on along with it. */
const FEATURES: Feature[][] = [
  ['own', 'disposal'],
  ['onDispose', 'disposal'],
  ['adopt', 'disposal'],
  ['wrappers', 'adopt', 'disposal'],
  ['ranks'],
  ['track'],
  ['scopes'],
  ['getter', 'ranks'],
];

test('the generated Lifetime class compiles under the strictest settings, whichever of its parts are written', () => {
  const sets = FEATURES.reduce<Feature[][]>(
    (found, features) => [...found, ...found.map((set) => [...set, ...features])],
    [[]],
  ).filter((set) => !set.includes('scopes') || set.includes('disposal') || set.includes('track'));
  const texts = new Set(sets.map((set) => `${writeLifetime(new Set(set))}\nexport { Lifetime };`));

  expect(texts.size).toBeGreaterThan(100);
  new WiringProject(
    Object.fromEntries([...texts].map((text, i) => [`variant${i}.ts`, text])),
    STRICTEST,
  ).tsc();
});
