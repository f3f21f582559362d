/** The major version of a framework under test. test/recipes runs these tests on older ones too. */
export const majorOf = (name: string) => parseInt(jest.requireActual(`${name}/package.json`).version);
