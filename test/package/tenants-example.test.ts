import { runNode } from '../support/scratch-project';

test('the service for several tenants keeps a ledger for each, and closes them before what they share', () => {
  const { status, stdout, stderr } = runNode(['--import', 'tsx', 'examples/tenants.ts']);

  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout.trimEnd().split('\n')).toEqual([
    '[acme] Gateway: charge 1 is 10 USD',
    'acme got 200: the total is 10 USD',
    '[globex] Gateway: charge 2 is 7 EUR',
    'globex got 200: the total is 7 EUR',
    '[acme] Gateway: charge 3 is 5 USD',
    'acme got 200: the total is 15 USD',
    '[acme] Ledger: closed at 15',
    'acme got 404: no such tenant',
    '[globex] Ledger: closed at 7',
    '[all] Gateway: closed',
  ]);
});
