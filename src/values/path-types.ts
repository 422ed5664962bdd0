/** Values that a path cannot go into. */
type Opaque =
  | string
  | number
  | bigint
  | boolean
  | symbol
  | Date
  | RegExp
  | ArrayBuffer
  | ArrayBufferView
  | Method;

type Method = (...args: never[]) => unknown;

type FieldNames<T> = {
  [Key in keyof T]-?: 0 extends 1 & T[Key] ? Key : T[Key] extends Method ? never : Key;
}[keyof T];

type Text<Key> = Key extends string | number ? `${Key}` : never;

type OwnNames<T, BuiltIn> = Text<FieldNames<Omit<T, keyof BuiltIn>>>;

/** What may follow a `T` in a dotted path. */
type Names<T> = unknown extends T
  ? string
  : T extends Opaque | null | undefined
    ? never
    : T extends readonly unknown[]
      ? `${number}` | OwnNames<T, unknown[]>
      : T extends ReadonlyMap<infer Key, unknown>
        ? Text<Key> | OwnNames<T, Map<unknown, unknown>>
        : T extends ReadonlySet<infer Member>
          ? Text<Member> | OwnNames<T, Set<unknown>>
          : Text<FieldNames<T>> | (string extends keyof T ? string : never);

type Child<T, Name extends string> = unknown extends T
  ? unknown
  : T extends ReadonlyMap<unknown, infer Value>
    ? Name extends Exclude<keyof T, keyof Map<unknown, unknown>>
      ? T[Name]
      : Value
    : Name extends keyof T
      ? T[Name]
      : Name extends `${infer Index extends number & keyof T}`
        ? T[Index]
        : T extends readonly (infer Element)[]
          ? Element
          : never;

/**
 * `Whole` if it is a path of `T`, otherwise the paths that it could have been. It follows the given
 * string: listing every path of `T` would never end on a recursive type.
 */
type Checked<
  T,
  Rest extends string,
  Whole,
  Done extends string = '',
> = Rest extends `${infer Name}.${infer Tail}`
  ? Name extends Names<T>
    ? Checked<Child<T, Name>, Tail, Whole, `${Done}${Name}.`>
    : Suggested<T, Done>
  : Rest extends Names<T>
    ? Whole
    : Suggested<T, Done>;

type Suggested<T, Done extends string> = `${Done}${Exclude<Names<T>, `${number}`>}`;

/**
 * The allowed strings, as keys. Inside a class `T` is `this`, on which a conditional type stays
 * unresolved, but `keyof` falls back on the class itself.
 */
type Allowed<T, Literal extends string> = T extends unknown
  ? { [Key in Checked<T, Literal, Literal> & string]: true }
  : never;

/**
 * A place inside a target: a dotted string, or an array of keys. A string literal `Literal` is
 * checked against `T`; a plain `string` and an array are not.
 *
 * @example
 * const dotted: Path = 'lines.0.qty';
 * const keys: Path = ['prices', 'example.com'];
 */
export type Path<T = unknown, Literal extends string = string> =
  | readonly unknown[]
  | (string extends Literal ? Literal : Checked<T, Literal, Literal>)
  | (string & keyof Allowed<T, Literal>);

type Split<Dotted> = Dotted extends `${infer Name}.${infer Tail}`
  ? [Name, ...Split<Tail>]
  : [Dotted];

type Along<T, Keys> = Keys extends readonly []
  ? T
  : Keys extends readonly [infer Key extends string | number, ...infer Rest]
    ? Along<Child<NonNullable<T>, `${Key}`>, Rest>
    : unknown;

type MemberOf<Collection> =
  Collection extends ReadonlyMap<unknown, infer Value>
    ? Value
    : Collection extends ReadonlySet<infer Element> | readonly (infer Element)[]
      ? Element
      : never;

type OrAnyRecord<M> = [M] extends [never] ? Record<string, unknown> : M;

/** The type of the members of the collection at a dotted path, or at a list of keys. */
export type MemberAt<T, Place> = OrAnyRecord<
  MemberOf<Along<T, Place extends string ? Split<Place> : Place>>
>;

/**
 * A path in which `*` stands for any one key and `**` for any number of keys.
 *
 * @example
 * const anyCache: Pattern = '**.cache';
 */
export type Pattern = string | readonly unknown[];

/** A type does not show its `private` fields, so a name that starts with `_` passes unchecked. */
export type FirstKey<T> = Names<T> | Text<keyof T> | `_${string}`;

type Start<T> = FirstKey<T> | '*' | '**';

/** A pattern whose first key is one of `T`. A key that is no string is not checked. */
export type PatternIn<T> =
  | Start<T>
  | `${Start<T>}.${string}`
  | readonly []
  | readonly [Start<T> | number | object, ...unknown[]];
