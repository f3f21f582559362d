import type { IncomingMessage, ServerResponse } from 'node:http';
import type { IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import { ignore } from '../../support/promises';
import type { Service } from '../lifecycle/service';

interface Answer {
  readonly status: number;
  readonly body: string;
}

const HEADERS = { 'content-type': 'application/json', 'cache-control': 'no-store' };

/** Answers the requests with which an orchestrator asks whether a service is alive and ready. */
export class Probes {
  constructor(
    private readonly paths: { readonly live: string; readonly ready: string },
    private readonly service: () => Service,
  ) {}

  /** Says whether the request was a probe. */
  answerRequest({ method, url }: IncomingMessage, response: ServerResponse): boolean {
    const answer = this.answerTo(method, url);
    void answer?.then(({ status, body }) => {
      response.writeHead(status, { ...HEADERS, 'content-length': Buffer.byteLength(body) });
      response.end(method === 'HEAD' ? undefined : body);
    });
    return answer !== undefined;
  }

  /** Does the same for HTTP/2. */
  answerStream(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): boolean {
    const answer = this.answerTo(headers[':method'], headers[':path']);
    if (!answer) return false;
    // The client may reset the stream, and no other code listens to it.
    stream.on('error', ignore).resume();
    void answer.then(({ status, body }) => {
      if (stream.destroyed || stream.closed) return;
      stream.respond({ ':status': status, ...HEADERS });
      if (stream.writable) stream.end(body);
    });
    return true;
  }

  private answerTo(method: string | undefined, url = ''): Promise<Answer> | undefined {
    if (method !== 'GET' && method !== 'HEAD') return undefined;
    if (hasPath(url, this.paths.ready)) return this.readiness();
    if (!hasPath(url, this.paths.live)) return undefined;
    return Promise.resolve({ status: 200, body: JSON.stringify({ state: this.service().state }) });
  }

  private async readiness(): Promise<Answer> {
    const { ready, state, checks } = await this.service().health();
    // Anyone may ask, and an error's text can hold an address or a password.
    const body = JSON.stringify({
      ready,
      state,
      checks: checks.map(({ name, ok, ms }) => ({ name, ok, ms })),
    });
    return { status: ready ? 200 : 503, body };
  }
}

function hasPath(url: string, path: string): boolean {
  return url.startsWith(path) && (url.length === path.length || url[path.length] === '?');
}
