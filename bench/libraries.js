// How each library observes. `key`, `array` and `deep` subscribe the listeners, and give the object to write to.
// `key` observes "value", unless its fourth argument names another. Every listener receives the new value. A library without `array` or `deep` does not offer it.

const each = (listeners, subscribe) => listeners.forEach((listener) => subscribe(listener));

const signals = (signal, subscribe, more) => ({
  key(object, listeners, _, key = "value") {
    object[key] = signal(object[key]);
    each(listeners, (listener) => subscribe(object[key], listener));
    return object;
  },
  ...more,
});

export const LIBRARIES = {
  async onwrite() {
    const { observe } = await import("babel-plugin-onwrite/runtime");
    const using =
      (subscribe) =>
      (object, listeners, _, key = "value") => (
        each(listeners, (listener) => subscribe(object, listener, key)),
        object
      );
    return {
      isCompiled: true,
      key: using((object, listener, key) => observe(object, key, (change) => listener(change.value))),
      array: using((array, listener) => observe(array, (change) => listener(change.value[0]))),
      deep: using((root, listener) => observe(root, (change) => listener(change.value), { deep: true })),
    };
  },

  async mitt() {
    const { default: mitt } = await import("mitt");
    return {
      write: `const oldValue = o.value; o.value = v; if (oldValue !== v) o.events.emit("value", { target: o, value: v, oldValue })`,
      key(object, listeners, _, key = "value") {
        object.events = mitt();
        each(listeners, (listener) => object.events.on(key, (change) => listener(change.value)));
        return object;
      },
    };
  },

  async "alien-signals"() {
    const { signal, effect } = await import("alien-signals");
    return signals(signal, (cell, listener) => effect(() => void listener(cell())), { write: "o.value(v)" });
  },

  async "Preact signals"() {
    const { signal, effect } = await import("@preact/signals-core");
    return signals(signal, (cell, listener) => effect(() => void listener(cell.value)), { write: "o.value.value = v" });
  },

  async MobX() {
    const { configure, observable, observe } = await import("mobx");
    const { deepObserve } = await import("mobx-utils");
    configure({ enforceActions: "never" });
    const using =
      (options, subscribe) =>
      (object, listeners, _, key = "value") => {
        const observed = observable(object, ...options);
        each(listeners, (listener) => subscribe(observed, listener, key));
        return observed;
      };
    return {
      key: using([undefined, { proxy: false }], (object, listener, key) =>
        observe(object, key, (change) => listener(change.newValue)),
      ),
      array: using([], (array, listener) => observe(array, (change) => listener(change.added?.[0]))),
      deep: using([], (root, listener) => deepObserve(root, (change) => listener(change.newValue))),
    };
  },

  async Vue() {
    const { reactive, watch } = await import("@vue/reactivity");
    const using =
      (subscribe) =>
      (object, listeners, read, key = "value") => (
        each(listeners, (listener) => subscribe(reactive(object), listener, read, key)),
        reactive(object)
      );
    return {
      key: using((object, listener, _, key) =>
        watch(
          () => object[key],
          (value) => listener(value),
        ),
      ),
      array: using((array, listener) =>
        watch(
          () => array.length,
          (length) => listener(array[length - 1]),
        ),
      ),
      deep: using((root, listener, read) => watch(root, () => listener(read(root)), { deep: true })),
    };
  },

  async valtio() {
    const { proxy, subscribe, unstable_enableOp: enableOperations } = await import("valtio/vanilla");
    enableOperations(true);
    const any = (object, listeners) => {
      const observed = proxy(object);
      each(listeners, (listener) => subscribe(observed, ([operation]) => listener(operation[2]), true));
      return observed;
    };
    return { key: any, array: any, deep: any };
  },

  async "on-change"() {
    const { default: onChange } = await import("on-change");
    // It takes one callback, so that one calls the others.
    const using = (pick) => (object, listeners) => {
      const callbacks = listeners.map((listener) => (value, call) => listener(pick(value, call)));
      return onChange(object, (path, value, previous, call) => {
        for (const callback of callbacks) callback(value, call);
      });
    };
    return { key: using((value) => value), array: using((_, call) => call?.args[0]), deep: using((value) => value) };
  },

  async "object-observer"() {
    const { Observable } = await import("@gullerya/object-observer");
    const any = (object, listeners) => {
      const observed = Observable.from(object);
      each(listeners, (listener) => Observable.observe(observed, (changes) => listener(changes[0].value)));
      return observed;
    };
    return { key: any, array: any, deep: any };
  },
};
