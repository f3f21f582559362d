import assert from 'node:assert/strict';
import { it } from 'node:test';
import { getter } from 'tenon-di';
import { containerAdapter, runInScope } from 'tenon-di/node';
import { DataSource } from 'typeorm';
import older from 'typeorm03';
import { checkRecipe, request } from './recipe.js';
import { container, USER } from './service.js';

const ask = async (user, signal) => (await request('/notes', user, { method: 'POST', signal })).json();

function more() {
  it('TypeORM: each row has its own author', async () => {
    const rows = await container.resolve(DataSource).query('select author from note order by author');
    assert.deepEqual(
      rows.map(({ author }) => author),
      ['ada', 'bob', 'eve'],
    );
  });

  it('TypeORM 0.3 gets its subscribers, and its own classes, from containerAdapter', async () => {
    class Authorship {
      constructor(user) {
        this.beforeInsert = ({ entity }) => void (entity.author = user());
      }
    }
    older.EventSubscriber()(Authorship);
    container.bind(Authorship).toSelf([getter(USER)]);
    older.useContainer(containerAdapter(container));
    assert.ok(older.getFromContainer(older.ConnectionManager) instanceof older.ConnectionManager);

    const Note = new older.EntitySchema({
      name: 'note',
      columns: { author: { type: 'text', primary: true } },
    });
    const options = { type: 'sqljs', entities: [Note], subscribers: [Authorship], synchronize: true };
    const source = await new older.DataSource(options).initialize();
    await runInScope(container, (scope) => (scope.provide(USER, 'kim'), source.manager.insert(Note, {})));
    assert.deepEqual(await source.query('select author from note'), [{ author: 'kim' }]);
    await source.destroy();
  });
}

await checkRecipe('./typeorm.js', ask, { more });
