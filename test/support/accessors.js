// The ways in which a class keeps its fields behind getters and setters.
import { ChangeChecker } from 'changecheck';
import typescript from 'typescript';

const same = (value) => value;

const withBackingFields = (names) =>
  classWith(names, (name) => ({
    get() {
      return this[`_${name}`];
    },
    set(value) {
      this[`_${name}`] = value;
    },
  }));

function classWith(names, accessorOf, Base = ChangeChecker) {
  const Class = class extends Base {};
  for (const name of names) Object.defineProperty(Class.prototype, name, accessorOf(name));
  return Class;
}

/** Private names and decorators' syntax cannot be computed, so these classes are made from text. */
function fromSource(names, memberOf) {
  const source = `class Made extends Base { ${names.map(memberOf).join('\n')} }`;
  const { outputText } = typescript.transpileModule(source, {
    compilerOptions: { target: 'es2022' },
  });
  return new Function('Base', 'copy', `${outputText} return Made;`)(ChangeChecker, copyOf);
}

const copyOf = (value) =>
  Array.isArray(value) ? [...value] : value?.constructor === Object ? { ...value } : value;

const privateMember = (read) => (name) =>
  `#${name}; get ${name}() { return ${read(`this.#${name}`)}; } set ${name}(value) { this.#${name} = value; }`;

/** Each makes a class with these accessors, and says whether they are to be in `include`. */
export const ACCESSOR_KINDS = {
  'a backing field': { classOf: withBackingFields, includes: false },
  'a backing field with include': { classOf: withBackingFields, includes: true },
  '#private with include': {
    classOf: (names) => fromSource(names, privateMember(same)),
    includes: true,
  },
  'an accessor field with include': {
    classOf: (names) => fromSource(names, (name) => `accessor ${name};`),
    includes: true,
  },
  'a getter that copies': {
    classOf: (names) =>
      fromSource(
        names,
        privateMember((field) => `copy(${field})`),
      ),
    includes: true,
  },
};

/** Returns the way to make an instance of one kind from its fields. */
export function makerOf({ classOf, includes }, names, options = {}) {
  const Class = classOf(names);
  Class.changeOptions = { ...options, include: includes ? names : [] };
  return (fields) => Object.assign(new Class(), fields);
}
