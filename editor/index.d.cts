/** The language-service plugin, which tsserver calls. Name it in a tsconfig's `plugins`, and do not import it. */
declare function init(modules: { typescript: object }): object;

export = init;
