/* eslint-disable @typescript-eslint/no-explicit-any -- a decorator that replaces a class fits any class */

/** Gives the metadata that `Reflect` holds for a class to its replacement, as many decorators do. */
function copyMetadata(from: object, to: object, copy = (value: unknown) => value) {
  const reflect = Reflect as any;
  for (const key of reflect.getOwnMetadataKeys(from))
    reflect.defineMetadata(key, copy(reflect.getOwnMetadata(key, from)), to);
  return to;
}

const renamed = (target: object, value: string) => Object.defineProperty(target, 'name', { value });

function sharingPrototype(target: any) {
  function Wrapper(...args: unknown[]) {
    return new target(...args);
  }
  Wrapper.prototype = target.prototype;
  return Wrapper;
}

/** The ways in which other libraries' decorators replace a class. */
export const replacements = {
  'an anonymous subclass': (target: any): any => class extends target {},
  'a subclass of the same name': (target: any): any =>
    renamed(
      class extends target {
        constructor(...args: unknown[]) {
          super(...args);
        }
      },
      target.name,
    ),
  'a subclass with the same metadata': (target: any): any => copyMetadata(target, class extends target {}),
  'a subclass with cloned metadata': (target: any): any =>
    copyMetadata(target, class extends target {}, (value) => (Array.isArray(value) ? [...value] : value)),
  'a subclass that is written as a function': (target: any): any => {
    function Subclass(...args: unknown[]) {
      return Reflect.construct(target, args, new.target);
    }
    Subclass.prototype = Object.create(target.prototype, {
      constructor: { value: Subclass, writable: true },
    });
    return renamed(Subclass, target.name);
  },
  'a Proxy': (target: any): any => new Proxy(target, {}),
  'a function that shares its prototype': (target: any): any => sharingPrototype(target),
  'a function with its prototype and metadata': (target: any): any =>
    copyMetadata(target, sharingPrototype(target)),
  'a function that becomes the constructor of its prototype': (target: any): any =>
    (target.prototype.constructor = sharingPrototype(target)),
};

export type Replacement = keyof typeof replacements;
