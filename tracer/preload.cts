// Node preloads this into every thread, also the one that runs module hooks, where Node 22 cannot require an ES module.
const threads = process.getBuiltinModule("node:worker_threads");
const isInternal = (threads as { isInternalThread?: boolean }).isInternalThread ?? !threads.parentPort;

if (threads.isMainThread || !isInternal) module.require("./start.js");
