// The site's menu follows the table of pages in the README, which is the one place that groups and orders them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DefaultTheme, normalizePath } from 'typedoc';
import { ROOT } from './pages.js';

/** The rows of that table, each with the name of its group if it is the first of one. */
function rowsOfReadme() {
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  const table = readme.slice(readme.indexOf('\n## The manual'));
  return [...table.matchAll(/^\|(?: \*\*(.+?)\*\*)? \| \[.+?\]\((.+?)\)/gm)].map(([, group, path]) => ({
    group,
    path,
  }));
}

/** TypeDoc's theme, with the manual's pages under the names of their groups. */
export class ManualTheme extends DefaultTheme {
  buildNavigation(project) {
    const rest = new Map(super.buildNavigation(project).map((entry) => [entry.path, entry]));
    const manual = rowsOfReadme().flatMap(({ group, path }) => {
      const { target } = project.files.registerAbsolute(normalizePath(join(ROOT, path)));
      const url = this.router.getFullUrl(project.files.resolve(target, project));
      const entry = rest.get(url);
      rest.delete(url);
      return [...(group ? [{ text: group }] : []), ...(entry ? [entry] : [])];
    });
    const others = [...rest.values()];
    const isApi = ({ path }) => path.startsWith('modules/');
    return [...manual, ...others.filter((each) => !isApi(each)), { text: 'API' }, ...others.filter(isApi)];
  }
}
