/** What the engine has on the stack. Between calls, all of it is empty. */
interface Running {
  /** This is the sum of the heights of all graphs that are running, one inside another. */
  levels: number;
  /** This is the creation whose factory, hook or dependencies are running. */
  creation: object | undefined;
  /** Generated code has no creation until it must wait, so those that it asks for meanwhile are listed here. */
  readonly requests: object[];
  /** This is the owner whose disposer is running. */
  owner: object | undefined;
}

export const running: Running = { levels: 0, creation: undefined, requests: [], owner: undefined };
