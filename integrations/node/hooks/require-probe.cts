// Empty on purpose: require-hooks.ts loads this file to see whether `require` passes through its hook.
