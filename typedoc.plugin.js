// Makes the manual's Markdown, which is written to be read in the repository, work as pages of the site.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { extname, join, relative } from 'node:path';
import {
  Converter,
  DocumentReflection,
  MinimalSourceFile,
  normalizePath,
  PageEvent,
  Renderer,
} from 'typedoc';

const IMAGE = /\.(png|svg|jpe?g|gif|webp)$/;
const LANGUAGES = { '.ts': 'ts', '.js': 'js', '.mjs': 'js', '.cjs': 'js', '.json': 'json', '.sh': 'sh' };

/** A TypeDoc plugin. */
export function manual(app) {
  app.converter.on(Converter.EVENT_CREATE_DOCUMENT, (_, page) => {
    page.name = /^# +(.+)/.exec(textOf(page.content))?.[1].replaceAll('`', '') ?? page.name;
  });
  // The low priority makes this run after TypeDoc has read the README.
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => arrange(app.converter, project), -1000);
  app.renderer.on(Renderer.EVENT_PREPARE_INDEX, indexHeadings);
  app.renderer.on(PageEvent.END, (page) => (page.contents = readableFromDisk(page.contents)));
}

/** A page that has a heading about the query ranks above one that only mentions it. */
function indexHeadings({ searchResults, searchFields, searchFieldWeights }) {
  searchFieldWeights.headings = 5;
  searchResults.forEach((result, index) => {
    if (result.isDocument())
      searchFields[index].headings = textOf(result.content)
        .match(/^##+ .+/gm)
        ?.join(' ');
  });
}

/** From disk, a browser does not open a folder's index, and uses only the icons that TypeDoc's script inlines. */
function readableFromDisk(html) {
  return html
    .replace(/href="((?:\.\.?\/)+)(?=["#])/g, 'href="$1index.html')
    .replace(/(?<=<use href=")[./]*assets\/icons\.svg/g, '');
}

function textOf(parts) {
  return parts.map(({ text }) => text).join('');
}

function linksIn(parts) {
  return parts.filter(({ kind, target }) => kind === 'relative-link' && target !== undefined);
}

function arrange(converter, project) {
  sortAsInReadme(project);
  const files = new DocumentReflection('Linked files', project, [], {});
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

/** The README's last link to each page is the one in its table of contents. Other pages follow those. */
function sortAsInReadme(project) {
  const linked = linksIn(project.readme).map(({ target }) => project.files.resolve(target, project));
  const rank = (page) => (linked.includes(page) ? linked.lastIndexOf(page) : linked.length);
  project.documents.sort((a, b) => rank(a) - rank(b));
  project.childrenIncludingDocuments = [...project.documents, ...project.children];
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
  const name = normalizePath(relative(import.meta.dirname, path));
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
  // The site has no Mermaid to draw with, so a diagram's source is folded away.
  if (part.kind === 'code' && part.text.startsWith('```mermaid'))
    part.text = `<details><summary>The diagram, as Mermaid source</summary>\n\n${part.text}\n\n</details>`;
}
