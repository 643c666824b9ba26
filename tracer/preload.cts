// The command names this file in NODE_OPTIONS, so Node loads it first in every process and thread. That includes Node's
// own thread for module hooks, which runs none of the program, and where Node 22 cannot require an ES module. We skip
// that one.
const threads = process.getBuiltinModule("node:worker_threads");
const isInternal = (threads as { isInternalThread?: boolean }).isInternalThread ?? !threads.parentPort;

// --no-experimental-require-module forbids requiring an ES module, and under Yarn's Plug'n'Play such a module cannot
// find its imports. The build makes a CommonJS bundle of the same code for those cases.
const canRequireModules = process.features.require_module && !process.versions.pnp;

if (threads.isMainThread || !isInternal) {
  const earlier = new Set(Object.keys(require.cache));
  module.require(canRequireModules ? "./start.js" : "./start.cjs");
  // The program may use a package that we do, such as picomatch. It has to load its own copy, which we can trace.
  for (const file of Object.keys(require.cache)) if (!earlier.has(file)) delete require.cache[file];
}
