import { contenders } from '../contender.js';
import { jobs } from '../job.js';
import { fastestPeer, format, majorOf, newestOfEach, rowsOf, type Row } from './results.js';

const [MARGIN, PANEL_WIDTH, PANEL_HEIGHT, ROW] = [20, 440, 246, 20];
const [LABEL_WIDTH, BAR_WIDTH, BAR_HEIGHT] = [170, 190, 13];

/** The axis ends at this many times the slower of Tenon and its fastest peer, or those two could not be seen. */
const REACH = 4;

// The picture brings its own background, since a page's theme need not be the system's.
const STYLE = `
  text { font: 12px system-ui, sans-serif; fill: #1f2328 }
  .title { font-size: 14px; font-weight: 600 } text.tenon { font-weight: 600 } .note { fill: #59636e }
  .paper { fill: #fff; stroke: #d1d9e0 } path.tenon { fill: #0969da } path.hand { fill: #bf8700 } path.peer { fill: #9aa4af }
  @media (prefers-color-scheme: dark) {
    text { fill: #e6edf3 } .note { fill: #9198a1 }
    .paper { fill: #0d1117; stroke: #3d444d } path.tenon { fill: #4493f8 } path.hand { fill: #d29922 } path.peer { fill: #656c76 }
  }`;

function panel({ job, node, figures: row }: Row): string {
  const ranked = Object.entries(row).sort(([, a], [, b]) => a.value - b.value);
  const rivals = Math.max(row.tenon?.value ?? 0, row[fastestPeer(row)!].value);
  const limit = Math.min(ranked.at(-1)![1].value, REACH * rivals);
  const bars = ranked.map(([name, { value }], i) => {
    const { label, kind } = contenders[name];
    const y = 26 + i * ROW;
    const width = Math.max(1, Math.round(Math.min(value / limit, 1) * BAR_WIDTH));
    const tip = value > limit ? 7 : 0;
    const outline = `M${LABEL_WIDTH} ${y}h${width}l${tip} ${BAR_HEIGHT / 2}l${-tip} ${BAR_HEIGHT / 2}h${-width}z`;
    return [
      `<text class="${kind}" x="${LABEL_WIDTH - 8}" y="${y + 11}" text-anchor="end">${label}</text>`,
      `<path class="${kind}" d="${outline}"/>`,
      `<text class="${kind}" x="${LABEL_WIDTH + width + tip + 5}" y="${y + 11}">${format(value, jobs[job].unit)}</text>`,
    ].join('');
  });
  return [`<text class="title" y="14">${jobs[job].label}, Node ${majorOf({ node })}</text>`, ...bars].join(
    '\n',
  );
}

export function chart(rows: Row[]): string {
  const shown = newestOfEach(rowsOf(rows, 'peers'));
  const width = 2 * (MARGIN + PANEL_WIDTH);
  const height = 2 * MARGIN + Math.ceil(shown.length / 2) * PANEL_HEIGHT + 8;
  const panels = shown.map((row, i) => {
    const at = `${MARGIN + (i % 2) * PANEL_WIDTH} ${MARGIN + Math.floor(i / 2) * PANEL_HEIGHT}`;
    return `<g transform="translate(${at})">\n${panel(row)}\n</g>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">
<title>The figures of Tenon, its peers and hand-written code for each job</title>
<style>${STYLE}
</style>
<rect class="paper" x="0.5" y="0.5" width="${width - 1}" height="${height - 1}" rx="8"/>
${panels.join('\n')}
<text class="note" x="${MARGIN}" y="${height - MARGIN}">Shorter is better. Each job has its own linear scale; a pointed bar runs off it.</text>
</svg>
`;
}
