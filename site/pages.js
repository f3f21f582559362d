// Makes the manual's Markdown, which is written to be read in the repository, work as pages of the site.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { extname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DocumentReflection, MinimalSourceFile, normalizePath } from 'typedoc';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const LINKED_FILES = 'Linked files';

const IMAGE = /\.(png|svg|jpe?g|gif|webp)$/;
const LANGUAGES = { '.ts': 'ts', '.js': 'js', '.mjs': 'js', '.cjs': 'js', '.json': 'json', '.sh': 'sh' };

export function titleOf({ content, name }) {
  return /^# +(.+)/.exec(textOf(content))?.[1].replaceAll('`', '') ?? name;
}

function textOf(parts) {
  return parts.map(({ text }) => text).join('');
}

function linksIn(parts) {
  return parts.filter(({ kind, target }) => kind === 'relative-link' && target !== undefined);
}

/** Gives each linked file a page, and adapts links and diagrams. */
export function arrange(converter, project) {
  const files = new DocumentReflection(LINKED_FILES, project, [], {});
  project.addChild(files);
  project.registerReflection(files, undefined, undefined);
  // An array's iterator also visits the pages that are added on the way.
  const contents = [project.readme, ...project.documents.map(({ content }) => content)];
  for (const parts of contents) {
    for (const { target } of linksIn(parts)) {
      const path = project.files.resolve(target, project);
      if (typeof path !== 'string' || IMAGE.test(path)) continue;
      contents.push(addLinkedFile(converter, files, path).content);
    }
    for (const part of parts) adapt(part);
  }
  files.children.sort((a, b) => a.name.localeCompare(b.name));
  files.content = [
    { kind: 'text', text: '# Linked files\n\nThe manual links to these files of the repository.\n' },
    ...files.children.flatMap((page) => [
      { kind: 'text', text: '\n- ' },
      { kind: 'inline-tag', tag: '@link', text: page.name, target: page },
    ]),
  ];
}

function addPage(converter, parent, name, path, markdown) {
  const { project } = parent;
  const { content } = converter.parseRawComment(new MinimalSourceFile(markdown, path), project.files);
  const page = new DocumentReflection(name, parent, content, {});
  parent.addChild(page);
  project.registerReflection(page, undefined, path);
  return page;
}

/** TypeDoc would only copy a linked file, which a browser downloads. It cannot link to a folder at all. */
function addLinkedFile(converter, parent, path) {
  const { project } = parent;
  const name = normalizePath(relative(ROOT, path));
  const isFolder = statSync(path).isDirectory();
  const source = normalizePath(isFolder ? join(path, 'README.md') : path);
  let page = project.files.resolve(project.files.registerAbsolute(source).target, project);
  if (typeof page === 'string') {
    page = addPage(
      converter,
      parent,
      name,
      source,
      existsSync(source) ? markdownOf(source, name) : listing(path, name),
    );
  }
  project.files.registerReflectionPath(path, page);
  return page;
}

function markdownOf(path, name) {
  const text = readFileSync(path, 'utf8');
  if (extname(path) === '.md') return text;
  const fence = '`'.repeat(8);
  return `# ${name}\n\n${fence}${LANGUAGES[extname(path)] ?? 'text'}\n${text.trimEnd()}\n${fence}\n`;
}

function listing(folder, name) {
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  return `# ${name}\n\n${files.map((file) => `- [${file.name}](${encodeURI(file.name)})\n`).join('')}`;
}

function adapt(part) {
  // TypeDoc's anchors differ from GitHub's in one way: the first run of hyphens becomes one hyphen.
  const anchorOf = (anchor) => anchor.replace(/--+/, '-');
  if (part.targetAnchor) part.targetAnchor = anchorOf(part.targetAnchor);
  if (part.kind === 'text') part.text = part.text.replace(/(?<=\]\(#)[^)]+/g, anchorOf);
  const diagram = part.kind === 'code' && /^```mermaid\n(.*)```$/s.exec(part.text.trim())?.[1];
  if (diagram)
    part.text = `<pre class="mermaid">${diagram.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</pre>`;
}
