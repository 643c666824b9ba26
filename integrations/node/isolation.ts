// Babel and tsx load late, in the middle of one of the program's own imports, and they share no module with it.
// If they did, `import "debug"` would have us load Babel, and Babel would get the `debug` that is only half loaded.
// And a package that Babel had loaded first would reach the program without our calls in it.
import { isForRequire } from "./hook-api.ts";
import { internals, originalResolveFilename } from "./node-internals.ts";

// Taken before the program can wrap them, as it does to mock a package.
const { registerHooks, _load: load } = internals;

const OWN_LOADER: Pick<typeof internals, "_cache" | "_load"> = {
  _cache: Object.create(null) as object,
  // Node also remembers each folder's requests, in a table that we cannot replace. With "./common" in there, it takes
  // the program's `require("./common")` for a circular one, if `import` has scanned that file. So we ask by full path.
  _load: (request, parent, ...rest) => load.call(internals, originalResolveFilename(request, parent), parent, ...rest),
};

let isActive = false;

/** Our hooks then let every file through unchanged. Compiling one of Babel's files would need Babel. */
export const isIsolated = (): boolean => isActive;

/** While `work` runs, `require` has a cache of its own, which lasts from one call to the next. */
export function inIsolation<Result>(work: () => Result): Result {
  if (isActive) return work();
  const { _cache, _load } = internals;
  Object.assign(internals, OWN_LOADER);
  isActive = true;
  try {
    return work();
  } finally {
    isActive = false;
    Object.assign(internals, { _cache, _load });
  }
}

/** The cache of ES modules cannot be replaced. But it goes by URL, so a query gives `work` its own copy of each. */
export function withOwnModules<Result>(work: () => Result): Result {
  const hooks = registerHooks({
    resolve(specifier, context, next) {
      const resolved = next(specifier, context) as { url: string };
      const isImported = resolved.url.startsWith("file:") && !isForRequire(context);
      return isImported ? { ...resolved, url: `${resolved.url}?onwrite` } : resolved;
    },
  });
  try {
    return work();
  } finally {
    hooks.deregister();
  }
}
