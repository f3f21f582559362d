/** Work for a scope runs in that scope, and work for a singleton runs in none. */
import { possibilitiesOf, type Ledger } from '../ledger';
import { ownerAt } from '../rules/delivery';

export function checkAmbientScopes(ledger: Ledger): void {
  for (const made of ledger.instances) {
    for (const { during, scope: real, mayBeNone } of made.ambients) {
      const seen = ledger.owners.get(real);
      const isRight = possibilitiesOf(made).some(({ site }) => {
        const { scope, singleton } = site;
        // The result of `owned` is disposed whenever its caller chooses, and perhaps after the scope.
        if (during === 'disposal' && ownerAt(site) !== (scope ?? site.container)) return true;
        if (scope) return seen === scope || (!seen && mayBeNone);
        // A transient that is its caller's runs wherever the caller does.
        return !singleton || !seen;
      });
      if (!isRight)
        ledger.fail(`the ${during} of ${made.name} runs with ${seen?.name ?? 'no scope'} ambient`);
    }
  }
}
