// onwrite-ignore-file: these stand for the writes of code that is not compiled.
export const unseen = {
  set: (target, key, value) => (target[key] = value),
  remove: (target, key) => delete target[key],
  call: (target, method, ...args) => target[method](...args),
};
