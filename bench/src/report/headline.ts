// The README's paragraph of figures. It leaves out a sentence whose rows have not been measured.
import { contenders } from '../contender.js';
import { fastestPeer, format, majorOf, newestOfEach, rowsOf, type Row } from './results.js';

const time = ({ figures }: Row, name: string): string => format(figures[name].value, 'ns');

function request(service?: Row): string | undefined {
  if (!service) return undefined;
  const peer = fastestPeer(service.figures)!;
  return (
    `On Node ${majorOf(service)}, Tenon opens, fills and disposes a request's scope of nine providers in ${time(service, 'tenon')}. ` +
    `The fastest of six other containers, ${contenders[peer].label}, takes ${time(service, peer)}, and hand-written code ${time(service, 'hand')}.`
  );
}

function behindServers(rows: Row[], name: string): string | undefined {
  const ratios = rows.flatMap(({ figures }) =>
    figures[name] ? figures[name].value / figures['hand-scopes'].value : [],
  );
  if (ratios.length === 0) return undefined;
  return [...new Set([Math.min(...ratios), Math.max(...ratios)].map((ratio) => ratio.toFixed(2)))].join(
    ' to ',
  );
}

function servers(rows: Row[]): string | undefined {
  const [tenon, nest] = [behindServers(rows, 'tenon'), behindServers(rows, 'nest')];
  if (!tenon) return undefined;
  const beside = nest ? ` NestJS, with request-scoped providers, takes ${nest} times.` : '';
  return `Behind a server, that request takes ${tenon} times the CPU time that it takes with a hand-written scope middleware.${beside}`;
}

export function headline(rows: Row[]): string {
  const service = newestOfEach(rows).find(({ job }) => job === 'service');
  return [request(service), servers(rowsOf(rows, 'servers'))].filter(Boolean).join('\n');
}
