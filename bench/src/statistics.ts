export function quantile(values: number[], share: number): number {
  const sorted = [...values].sort((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
  return below + (above - below) * (at % 1);
}

export const median = (values: number[]): number => quantile(values, 0.5);

const geometricMean = (values: number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/**
 * Gives one figure for each contender, from its figures in the first rounds. Only figures of the same round met
 * the same machine, so each round is first scaled to the median round, by the contenders that ran in all of them.
 */
export function acrossRounds(contenders: number[][]): number[] {
  const count = Math.max(...contenders.map(({ length }) => length));
  if (count === 1) return contenders.flat();
  const throughout = contenders.filter(({ length }) => length === count);
  const levels = throughout[0].map((_, round) => geometricMean(throughout.map((rounds) => rounds[round])));
  const usual = median(levels);
  return contenders.map((rounds) => median(rounds.map((figure, round) => (figure * usual) / levels[round])));
}
