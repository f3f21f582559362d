import assert from 'node:assert/strict';
import { it } from 'node:test';
import { Hono } from 'hono47';
import { Container } from 'tenon-di';
import { handle, scopePerRequest } from 'tenon-di/hono';

it('Hono 4.7 serves one container in silence, and is warned of with nested ones', async (t) => {
  const warnings = t.mock.method(process, 'emitWarning', () => {}).mock;
  const route = handle([], (c) => c.text('served'));
  const admin = new Hono().use(scopePerRequest(new Container())).get('/own', route);
  const app = new Hono().use(scopePerRequest(new Container())).get('/own', route).route('/admin', admin);

  assert.equal(await (await app.request('/own')).text(), 'served');
  assert.equal(warnings.callCount(), 0);
  assert.equal(await (await app.request('/admin/own')).text(), 'served');
  assert.equal(warnings.callCount(), 1);
  assert.match(warnings.calls[0].arguments[0], /Upgrade to Hono 4\.8/);
});
