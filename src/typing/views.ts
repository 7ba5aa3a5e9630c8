import type { Faults, IsPromise } from "./tags.js";

/**
 * Each view by its name, with its tags. `viewhound types` declares those that have a file. While
 * there are none, nothing is checked.
 * @example declare module "viewhound" { interface Views { "in/the/page": unknown } }
 */
// biome-ignore lint/suspicious/noEmptyInterface: declarations merge into it
export interface Views {}

/**
 * Globals that neither the configuration nor the call shows, as in a module.
 * @example declare module "viewhound" { interface Globals { site: string } }
 */
// biome-ignore lint/suspicious/noEmptyInterface: declarations merge into it
export interface Globals {}

/** What `viewhound types` found in the configuration: `extension`, `globals` and the aliases. */
// biome-ignore lint/suspicious/noEmptyInterface: declarations merge into it
export interface ViewSetup {}

/**
 * The type of a render's first argument: the name itself if the call is right, and else a sentence
 * on what is wrong, which the compiler then quotes.
 */
export type ViewName<Name extends string, Data, Options, Own = never> = keyof Views extends never
  ? string
  : Verdict<Exclude<Sentences<Name, Data, Options, Own>, `${string}${IsPromise}`>>;

/** The same for a render that cannot wait for a promise. */
export type SyncViewName<Name extends string, Data, Options, Own> = keyof Views extends never
  ? string
  : Verdict<Sentences<Name, Data, Options, Own>>;

/**
 * The type of a view's name in a function of your own, whose calls `tsc` then checks like a render's.
 * @example function show<Name extends string, Data>(view: ViewFor<Name, Data>, data: Data) {}
 */
export type ViewFor<Name extends string, Data, Options = undefined> = [Data] extends [unknown]
  ? ViewName<Name, Data, Options> | Inferred<Name>
  : never;

/**
 * Never anything: beside `ViewName`, it lets the compiler infer the name. An alias for both would
 * stand in its messages in the place of the sentences.
 */
export type Inferred<Name> = Name extends never ? Name : never;

/** The arguments as they were given, but for the options, in which a misspelt key stays an error. */
export type Passed<Rest, Plain, OptionsAt extends keyof Plain> = keyof Views extends never
  ? Plain
  : { [Key in keyof Rest]: Key extends OptionsAt ? Plain[Key] : Rest[Key] };

/**
 * With generic data, the sentences stay unresolved. As an index they count as their constraint,
 * which is `string`, and so such a call passes.
 */
type Verdict<Found> = {
  // The names are there for the editor to complete.
  right: keyof Views | keyof Aliases | (string & {});
  wrong: Found | (Found extends `there is no view ${string}` ? keyof Views : never);
}[Outcome<
  [Found] extends [infer Known extends string] ? ([Known] extends [never] ? string : Known) : string
>];

type Outcome<Found> = Found extends unknown ? (string extends Found ? "right" : "wrong") : never;

type Sentences<Name extends string, Data, Options, Own> = Name extends unknown
  ? // A name that is `string`, or a pattern, may be any view.
    Record<never, never> extends Record<Name, unknown>
    ? never
    : Spelling<Name extends keyof Aliases ? Aliases[Name] : Name> extends infer Key extends
          keyof Views
      ? Faults<
          Views,
          Views[Key],
          [
            Given<Data>,
            [
              GlobalsIn<Options>,
              [Declared<Own>, [Declared<Globals>, [GlobalsIn<ViewSetup>, "end"]]],
            ],
          ]
        >
      : ViewSetup extends { hasAliases: true }
        ? never
        : `there is no view "${Name}"`
  : never;

/** The names that `resolveName` is known to turn into those of other views. */
type Aliases = ViewSetup extends { aliases: infer Known } ? Known : Record<never, never>;

type Spelling<Name> = Name extends keyof Views
  ? Name
  : Name extends `${"/" | "./"}${infer Rest}`
    ? Spelling<Rest>
    : ViewSetup extends { extension: infer Extension extends string }
      ? Name extends `${infer Stem}${Extension}`
        ? Stem
        : Name
      : Name;

/** The value that a render's data stands for. */
type Given<Data> = Received<Awaited<Data extends (...args: never) => infer Result ? Result : Data>>;

type Received<Value> = unknown extends Value
  ? unknown
  : Value extends { ok: boolean; status: number; json(): Promise<infer Json> }
    ? Json
    : Value;

/** Options that are typed as such, like those of `virtual:viewhound`, say nothing of their globals. */
type Declared<Found> = Found extends unknown
  ? [keyof Found] extends [never]
    ? never
    : Found
  : never;

type GlobalsIn<Options> = Options extends { globals?: infer Found }
  ? "globals" extends keyof Options
    ? Declared<Found>
    : never
  : never;
