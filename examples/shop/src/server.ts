import { Container, Inject, Injectable } from 'tenon-di';
import { HttpServer } from 'tenon-di/node';
import { createApp } from './app.js';
import { CONFIG, type Config } from './config.js';

/** Listens once every singleton has been built, so the first request finds the database and its tables. */
@Injectable()
export class Server extends HttpServer {
  constructor(container: Container, @Inject(CONFIG) { port }: Config) {
    super(container, createApp(container), { host: '127.0.0.1', port, health: true });
  }
}
