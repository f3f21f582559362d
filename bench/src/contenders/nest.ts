// NestJS opens its own scope for each request, so it runs only behind a server.
import 'reflect-metadata';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { Controller, Get, Injectable, Module, Scope, type Provider } from '@nestjs/common';
import { NestFactory, REQUEST, type AbstractHttpAdapter } from '@nestjs/core';
import { classesOf, decorate, dispose, type Application, type Service } from '../application.js';
import type { Idiom } from '../contender.js';
import { withMethod, type Route } from '../server.js';
import { bindsAsClass, factoriesFor, positionalFactory } from '../source.js';

export interface NestAdapter {
  adapter: AbstractHttpAdapter;
  /** Finds Node's response from what Nest injects as `REQUEST`. */
  responseOf(request: unknown): ServerResponse;
}

export const idiom = (): Idiom => ({
  factory: factoriesFor('classes', positionalFactory),
  wire() {
    throw new Error('NestJS runs only behind a server');
  },
});

function providerOf(service: Service, route: Route, { responseOf }: NestAdapter): Provider {
  const { Class: provide, factory } = service;
  const scope = service.scope === 'singleton' ? Scope.DEFAULT : Scope.REQUEST;
  const inject = classesOf(service.needs);
  if (service.scope === 'value') {
    const useFactory = ({ headers }: IncomingMessage): unknown => route.userOf(headers['x-user']);
    return { provide, scope, inject: [REQUEST], useFactory };
  }
  if (service.disposable) {
    // Nest calls no lifecycle hook on a request-scoped provider, so the factory watches the response.
    const useFactory = (request: unknown, ...deps: unknown[]): unknown => {
      const made = factory(...deps);
      responseOf(request).on('close', () => dispose(made));
      return made;
    };
    return { provide, scope, inject: [REQUEST, ...inject], useFactory };
  }
  if (!bindsAsClass('classes', service)) return { provide, scope, inject, useFactory: factory };
  decorate(service, Injectable({ scope }));
  return provide;
}

export async function nestServer(application: Application, route: Route, nest: NestAdapter): Promise<Server> {
  const { root, services } = application;
  const { prototype } = withMethod(route, function () {
    return route.bodyOf(this);
  });
  Get()(prototype, 'show', Object.getOwnPropertyDescriptor(prototype, 'show')!);
  decorate(root, Controller({ scope: Scope.REQUEST }));

  class AppModule {}
  const providers = services.filter((each) => each !== root).map((each) => providerOf(each, route, nest));
  Module({ controllers: [root.Class], providers })(AppModule);
  const app = await NestFactory.create(AppModule, nest.adapter, { logger: ['error'], abortOnError: false });
  await app.init();
  await nest.adapter.getInstance().ready?.();
  return app.getHttpServer() as Server;
}
