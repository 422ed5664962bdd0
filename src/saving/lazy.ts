/**
 * Describes an own, enumerable member that is worked out when it is read. Making every form of a
 * save up front would cost several times as much as the one that a writer wants.
 *
 * The same descriptor serves every instance, which lets V8 give them all one hidden class.
 */
export function lazyMember<Owner>(
  name: string,
  read: (owner: Owner) => unknown,
): PropertyDescriptor {
  return {
    enumerable: true,
    configurable: true,
    get(this: Owner) {
      return read(this);
    },
    // Writers may assign to what they are given. This is on our own object, never on a user's.
    set(this: Owner, value: unknown) {
      Object.defineProperty(this, name, {
        value,
        writable: true,
        enumerable: true,
        configurable: true,
      });
    },
  };
}
