// Collects what the site's search looks through: each section of the manual, and each name of the API.
import { ReflectionKind } from 'typedoc';

const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', nbsp: ' ' };

/** The sections of a rendered page, each from one heading to the next. */
export function sectionsOf({ url, contents }, page, kind) {
  const body = contents.slice(
    contents.indexOf('class="col-content"'),
    contents.indexOf('<div class="col-sidebar"'),
  );
  const [, ...parts] = body.split(/<h[1-6] id="([^"]+)"[^>]*>(.*?)<\/h[1-6]>/s);
  return Array.from({ length: parts.length / 3 }, (_, index) => {
    const [anchor, heading, text] = parts.slice(3 * index);
    return { url: `${url}#${anchor}`, kind, page, heading: textIn(heading), text: textIn(text) };
  });
}

export function apiEntriesOf(project, router) {
  const kinds = ReflectionKind.SomeExport | ReflectionKind.SomeMember | ReflectionKind.Module;
  return project
    .getReflectionsByKind(kinds)
    .filter((each) => router.hasUrl(each) && !each.flags.isInherited && !each.flags.isExternal)
    .map((each) => {
      const comments = [each, ...(each.getAllSignatures?.() ?? [])].map(({ comment }) => comment);
      const parts = comments.flatMap((comment) => [...(comment?.summary ?? []), { text: ' ' }]);
      return {
        url: router.getFullUrl(each),
        kind: 'api',
        page: each.parent.isProject() ? 'API reference' : each.parent.getFriendlyFullName(),
        heading: each.name,
        text: parts
          .map(({ text }) => text)
          .join('')
          .replaceAll('`', '')
          .replace(/\s+/g, ' ')
          .trim(),
      };
    });
}

function textIn(html) {
  return html
    .replace(/<pre class="mermaid">.*?<\/pre>|<button.*?<\/button>/gs, '')
    .replace(/<\/?(?:span|code|a|em|strong)\b[^>]*>/g, '')
    .replace(/<[^>]*>/g, ' ')
    .replace(/&(?:#(\d+)|(\w+));/g, (all, code, name) =>
      code ? String.fromCodePoint(code) : (ENTITIES[name] ?? all),
    )
    .replace(/\s+/g, ' ')
    .trim();
}
