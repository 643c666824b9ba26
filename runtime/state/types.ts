/// <reference lib="esnext.disposable" preserve="true" />

/** One change to one object. */
export interface Change<Target = unknown, Key = unknown, Value = unknown> {
  type: "add" | "update" | "delete" | "splice";
  /** The object that changed. */
  target: Target;
  /** The property, array index, map key or set member. A private name is `"#name"`. */
  key: Key;
  /** The value after the write; for a splice, the added items. */
  value: Value;
  /** The value before the write; for a splice, the removed items. */
  oldValue: Value;
  /** Where the write is, as `"src/cart.ts:12:5"`. Absent under `sites: false`. */
  site: string | undefined;
  /** For `deep` listeners: the keys from the observed root to the changed key. */
  path?: unknown[];
}

/** A function, or an object with an `update` method. */
export type Listener<Payload = Change> = ((payload: Payload) => unknown) | { update(payload: Payload): unknown };

export interface Options {
  /** End the subscription after the first call. */
  once?: boolean | undefined;
  /** End the subscription when this aborts. */
  signal?: AbortSignal | undefined;
  /** Also hear the objects reached through own data properties, private fields, items and entries. */
  deep?: boolean | undefined;
  /** With `deep`: keys that are neither followed nor reported, at any depth. */
  ignore?: readonly (string | symbol)[] | undefined;
  /** Receives what the listener throws or rejects with. Without it, the error is reported as uncaught. */
  onError?: ((error: unknown) => void) | undefined;
  /** Higher runs first; equals run in the order of subscription. 0 by default. */
  priority?: number | undefined;
  /** Do not keep the listener alive. */
  weak?: boolean | undefined;
}

/** Ends a subscription. Calling it twice is harmless, and `using` calls it for you. */
export type Unsubscribe = (() => void) & Disposable;

/** Ends a subscription that gathers changes. What still waits is dropped, unless `flush` has delivered it. */
export type Flushable = Unsubscribe & {
  /** Delivers what waits, now. */
  flush(): void;
};

/** A change below a `deep` root. */
export type DeepChange = Change & { path: unknown[] };

type PrivateName = `#${string}`;

/** The keys that can be observed on `T`. */
export type KeyOf<T> =
  T extends ReadonlyMap<infer Key, unknown>
    ? Key | keyof T | PrivateName
    : T extends ReadonlySet<infer Member>
      ? Member | keyof T | PrivateName
      : T extends Date
        ? "time" | keyof T | PrivateName
        : keyof T | PrivateName;

/** One key or several. `keyof` is repeated for a `T` that is not known yet, such as `this`. */
export type SomeKeys<T> = KeyOf<T> | keyof T | PrivateName | readonly (KeyOf<T> | keyof T | PrivateName)[];

/** What `T` holds under `K`. Entries and items may be absent, so they include `undefined`. */
export type ValueOf<T, K> = K extends keyof T
  ? T extends readonly unknown[]
    ? K extends number
      ? T[K] | undefined
      : T[K]
    : T[K]
  : T extends ReadonlyMap<unknown, infer Value>
    ? Value | undefined
    : T extends ReadonlySet<infer Member>
      ? Member | undefined
      : [T, K] extends [Date, "time"]
        ? number
        : unknown;

/** Only arrays and collections have numbers as keys. */
type RecordKey<T, K> = T extends
  readonly unknown[] | ArrayBufferView | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
  ? K
  : K extends number
    ? `${K}`
    : K;

/** What a record holds for an absent key. If its type says that the key is always there, that cannot happen. */
type Absent<T, K> = K extends keyof T
  ? Record<never, never> extends Pick<T, K>
    ? undefined
    : never
  : [T, K] extends [Date, "time"]
    ? never
    : undefined;

/** An `add` has no old value, and a `delete` no new one. */
type PropertyChange<T, Key, Value, Nothing> = Omit<Change<T, Key>, "type" | "value" | "oldValue"> &
  (
    | { type: "add"; value: Value; oldValue: Nothing }
    | { type: "update"; value: Value; oldValue: Value }
    | { type: "delete"; value: Nothing; oldValue: Value }
  );

/** A change of `K`; a union of keys gives a union that `change.key` narrows. */
export type KeyChange<T, K> = K extends unknown
  ? PropertyChange<T, RecordKey<T, K>, ValueOf<T, K>, Absent<T, K>>
  : never;

/** Any change of `T` itself. */
export type AnyChange<T> = T extends readonly (infer Item)[]
  ? KeyChange<T, number> | (Change<T, number, Item[]> & { type: "splice" })
  : T extends ReadonlyMap<infer Key, unknown> | ReadonlySet<infer Key>
    ? KeyChange<T, Key>
    : T extends Date
      ? KeyChange<T, "time">
      : T extends ArrayBufferView & ArrayLike<infer Item>
        ? KeyChange<T, number> | (Change<T, number, Item[]> & { type: "splice" })
        : [keyof T] extends [never]
          ? Change<T>
          : KeyChange<T, keyof T>;
