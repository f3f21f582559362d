/** The build makes this module from `src/tools/explorer/`. */
declare module 'explorer:template' {
  /** The page's HTML before and after its data. */
  const template: readonly [before: string, after: string];
  export default template;
}
