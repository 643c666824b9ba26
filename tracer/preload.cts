// The command names this file in NODE_OPTIONS, so Node loads it first in every process and thread. That includes Node's own
// thread for module hooks, which runs none of the program, and where Node 22 cannot require an ES module. We skip that one.
const threads = process.getBuiltinModule("node:worker_threads");
const isInternal = (threads as { isInternalThread?: boolean }).isInternalThread ?? !threads.parentPort;

if (threads.isMainThread || !isInternal) module.require("./start.js");
