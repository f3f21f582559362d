import type { Bind, Factory, PerRequest, Wiring } from 'tenon-di/wiring';
import type { Clock, SystemClock } from './clock.js';
import type { Notebook, User } from './notebook.js';
import type { NotesFile, openStore } from './store.js';

export interface Notes extends Wiring {
  inputs: { file: NotesFile };
  scopeInputs: { user: User };
  providers: [Factory<typeof openStore>, Bind<Clock, SystemClock>, PerRequest<Notebook>];
  exports: { clock: Clock; notebook: Notebook };
}
