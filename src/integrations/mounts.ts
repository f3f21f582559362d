import type { Request } from 'express';
import { TenonError } from '../../decorators/error';
import type { Container } from '../container';
import { CONTEXT } from '../resolve/base-resolver';
import { isObject } from '../support/objects';
import type { Exchange } from './exchange';

/** A place where `scopePerRequest` has met a request. Express restores these fields on leaving a router. */
interface Mount extends Pick<Request, 'app' | 'baseUrl' | 'next'> {
  readonly exchange: Exchange;
}

/** Newest first. A registered symbol, so that both module formats find a request's scope. */
const MOUNTS = Symbol.for('tenon-di.mounts');

type Scoped = Request & { [MOUNTS]?: Mount[] };

/** Gives the request's one exchange for this container, which serves the rest of the running router. */
export function mount(req: Scoped, container: Container, open: () => Exchange): Exchange {
  const earlier = req[MOUNTS];
  const known = earlier?.find(
    ({ exchange }) => exchange.scope[CONTEXT].planner === container[CONTEXT].planner,
  );
  const exchange = known?.exchange ?? open();
  const latest = { exchange, app: req.app, baseUrl: req.baseUrl, next: req.next };
  req[MOUNTS] = earlier ? [latest, ...earlier] : [latest];
  return exchange;
}

/** The exchange that serves the running router. One that a sub-app opened stays behind when the request leaves it. */
export function exchangeOf(req: Scoped): Exchange {
  const mounts = isObject(req) ? req[MOUNTS] : undefined;
  if (!mounts?.length) {
    throw new TenonError(
      'NO_SCOPE',
      'This request has no scope\n  Put app.use(scopePerRequest(container)) before this route.',
    );
  }
  if (mounts.length === 1) return mounts[0].exchange;
  const nearest =
    mounts.find(({ next }) => next === req.next) ??
    mounts.find(({ app, baseUrl }) => isWithin(req.app, app) && `${req.baseUrl}/`.startsWith(`${baseUrl}/`));
  return (nearest ?? mounts[0]).exchange;
}

function isWithin(app: object | undefined, outer: object): boolean {
  return app !== undefined && (app === outer || isWithin((app as { parent?: object }).parent, outer));
}
