import type { Request } from 'express';
import type { REQUEST } from 'tenon-di/express';
import type { STOP_SIGNAL } from 'tenon-di/node';
import type { Bind, Factory, FromToken, Hooks, PerRequest, Wiring } from 'tenon-di/wiring';
import type { Clock, SystemClock } from './clock.ts';
import type { Environment, readConfig } from './config.ts';
import type { Feed, Stopping } from './feed.ts';
import type { serve, userOf } from './http.ts';
import type { Notebook, User } from './notebook.ts';
import type { FileStore, NoteStore } from './store.ts';

export interface Notes extends Wiring {
  inputs: { environment: Environment };
  providers: [
    Factory<typeof readConfig>,
    Bind<Clock, SystemClock>,
    Hooks<Bind<NoteStore, FileStore>, { init: 'open'; dispose: 'close' }>,
    FromToken<Stopping, typeof STOP_SIGNAL>,
    Hooks<Feed, { start: 'startHeartbeat'; stop: 'stopHeartbeat' }>,
    FromToken<Request, typeof REQUEST>,
    PerRequest<Factory<typeof userOf>>,
    PerRequest<Notebook>,
    Factory<typeof serve>,
  ];
  exports: { clock: Clock; store: NoteStore; user: User };
}
