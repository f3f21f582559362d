/** What the command writes into the page. Lifetimes and codes are open sets, so the page lists none. */
export interface PageData {
  readonly title: string;
  readonly providers: readonly ProviderData[];
}

export interface ProviderData {
  /** Unique in the graph. It names the provider in the page's address. */
  readonly id: string;
  readonly title: string;
  readonly caption: string;
  /** Its problems in a few words, or an empty string. */
  readonly alarm: string;
  /** How many of its neighbours `--depth` left out of the page. */
  readonly omitted?: { readonly dependencies: number; readonly consumers: number };
  /** The same in a few words, or an empty string. */
  readonly omission: string;
  /** Whether the container runs code to make it. */
  readonly made: boolean;
  readonly lifetime?: string;
  readonly problems: readonly ProblemData[];
  readonly uses: readonly DependencyData[];
}

/** All the edges from one provider to another, taken together. */
export interface DependencyData {
  /** An index into `providers`. */
  readonly to: number;
  readonly label: string;
  readonly site: string;
  readonly deferred: boolean;
  /** The code of the problem that it is part of. */
  readonly problem?: string;
}

export interface ProblemData {
  readonly code: string;
  readonly message: string;
}
