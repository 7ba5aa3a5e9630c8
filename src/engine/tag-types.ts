/**
 * Looks for a view's names in the types of its scopes, the way Mustache looks in their values.
 *
 * A template is a union of tags, as `viewhound types` writes them:
 *
 *     ["=", name, place]          a value, or the name of a dynamic partial
 *     ["#", name, place, tags]    a section; "^" if it is inverted
 *     [">", view, overrides]      a partial or a parent; "@" if it can reach itself
 *     ["$", block, tags]          a block
 *
 * It gives a sentence for each fault.
 */
export type Faults<Templates, Tags, Scopes> = Walk<Templates, [Tags, Scopes, never], never, never>;

/** One level at a time, and by tail calls, so that no view is too deep for the compiler. */
type Walk<Templates, Work, Entered, Found> = [Work] extends [never]
  ? Found
  : Step<Templates, Work, Entered> extends infer Next
    ? Walk<
        Templates,
        Extract<Next, [unknown, unknown, unknown]>,
        Entered | Extract<Next, [unknown, unknown]>,
        Found | Extract<Next, string>
      >
    : never;

/** Gives more work as `[tags, scopes, blocks]`, a recursive partial as `[view, scope]`, or a fault. */
type Step<Templates, Work, Entered> = Work extends Task
  ? Visit<Templates, Work[0], Work[1], Work[2], Entered>
  : never;

type Task = [tags: unknown, scopes: unknown[], blocks: unknown];

// Members are read by index, which costs the compiler less than `infer`.
type Visit<Templates, Tag, Scopes extends unknown[], Blocks, Entered> = Tag extends {
  0: string;
  1: string;
  2: unknown;
}
  ? Tag[0] extends "=" | "#" | "^"
    ? [Tag[0], Scopes[0]] extends ["=", object & Record<Tag[1], string | number>]
      ? never
      : Use<
          Tag[0],
          LookUp<Tag[1], Scopes>,
          Tag[2] & string,
          Tag[1],
          [Tag["3" & keyof Tag], Scopes, Blocks]
        >
    : Tag[0] extends "$"
      ? Block<Extract<Blocks, [Tag[1], unknown, unknown]>, Tag[2], Scopes, Blocks>
      : Tag[1] extends keyof Templates
        ? Tag[0] extends ">"
          ? [Templates[Tag[1]], Scopes, Inherit<Tag[2], Blocks>]
          : [Tag[1], Scopes[0]] extends Entered
            ? never
            : [Tag[1], Scopes[0]] | [Templates[Tag[1]], Scopes, Inherit<Tag[2], Blocks>]
        : never
  : never;

/** An override keeps the blocks of the file that it stands in. Those that were given there win. */
type Inherit<Overrides, Blocks> =
  | Blocks
  | (Overrides extends [infer Name, infer Tags]
      ? [Extract<Blocks, [Name, unknown, unknown]>] extends [never]
        ? [Name, Tags, Blocks]
        : never
      : never);

type Block<Override, Tags, Scopes, Blocks> = [Override] extends [never]
  ? [Tags, Scopes, Blocks]
  : Override extends [unknown, infer Own, infer Outer]
    ? [Own, Scopes, Outer]
    : never;

/** `Found` is `[value]` for each value that the name may have. */
type Use<Kind, Found, Place extends string, Name extends string, Inside extends Task> = [
  Found,
] extends [never]
  ? `${Place}: the data has no "${Name}"`
  : Values<Found> extends infer Value
    ? unknown extends Value
      ? Kind extends "^"
        ? Inside
        : never
      : [Extract<Items<Value>, PromiseLike<unknown>>] extends [never]
        ? Kind extends "#"
          ? Enter<Exclude<Items<Value>, Nothing>, Inside>
          : Kind extends "^"
            ? Inside
            : never
        : unknown extends Items<Value>
          ? Kind extends "^"
            ? Inside
            : never
          : `${Place}: "${Name}" is a promise; await it first`
    : never;

type Enter<Item, Inside extends Task> = [Item] extends [never]
  ? never
  : unknown extends Item
    ? never
    : [Item] extends [true]
      ? Inside
      : [Inside[0], [Item, ...Inside[1]], Inside[2]];

// biome-ignore lint/suspicious/noConfusingVoidType: a method may return it
type Nothing = false | null | undefined | void;

type Values<Found> = Found extends [infer Value] ? Called<Value> : never;

/** A lambda renders its section in the scope around it, as `true` does. */
type Called<Value> = unknown extends Value
  ? unknown
  : Value extends (...args: infer Args) => infer Result
    ? unknown extends Result
      ? unknown
      : Result extends (...args: never) => unknown
        ? true
        : [] extends Args
          ? Result
          : true
    : Value;

type Items<Value> = Value extends readonly (infer Item)[] ? Item : Value;

type LookUp<Name extends string, Scopes extends unknown[]> = Name extends "."
  ? [Scopes[0]]
  : Name extends `${infer Head}.${infer Rest}`
    ? Descend<Find<Head, Scopes, never>, Rest>
    : Find<Name, Scopes, never>;

/** It goes on outwards for as long as a scope may lack the key. */
type Find<Key extends string, Scopes, Found> = Scopes extends [infer Scope, ...infer Outer]
  ? unknown extends Scope
    ? [unknown]
    : [Scope] extends [null | undefined]
      ? Find<Key, Outer, Found>
      : [Scope] extends [object & Record<Key, unknown>]
        ? Found | Member<Scope, Key>
        : Find<Key, Outer, Found | Member<Extract<Scope, object>, Key>>
  : Found;

type Descend<Found, Path extends string> = [Found] extends [never]
  ? never
  : Values<Found> extends infer Holder
    ? unknown extends Holder
      ? [unknown]
      : [Exclude<Holder, Nothing>] extends [never]
        ? [undefined]
        : [Extract<Holder, PromiseLike<unknown>>] extends [never]
          ? Path extends `${infer Head}.${infer Rest}`
            ? Descend<Member<Holder, Head>, Rest>
            : Member<Holder, Path>
          : Found
    : never;

type Member<Holder, Key extends string> = Holder extends Nothing
  ? never
  : IsOpen<Holder> extends true
    ? [unknown]
    : Key extends keyof Holder
      ? [Holder[Key]]
      : Key extends `${infer Index extends number}`
        ? Index extends keyof Holder
          ? [Holder[Index]]
          : never
        : never;

/** An index signature, or `object`, which unlike `{}` says nothing of its members. */
type IsOpen<Holder> = string extends keyof Holder
  ? true
  : [keyof Holder] extends [never]
    ? string extends Holder
      ? false
      : true
    : false;
