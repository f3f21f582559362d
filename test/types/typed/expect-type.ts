type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;

/** `expectType(value).is<T>(true)` compiles only if the value's type is exactly `T`. */
export declare function expectType<Actual>(value: Actual): {
  is<Expected>(same: Same<Actual, Expected>): void;
};
