// Empty on purpose: require.ts loads this file to see whether `require` passes through its hook.
