import { Container } from 'tenon-di';
import { start } from 'tenon-di/node';
import { notesModule } from './wiring.gen.ts';

const container = new Container();
container.loadModule(notesModule({ environment: process.env }));
await start(container, { logger: console });
