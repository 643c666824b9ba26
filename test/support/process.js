import { execFile } from "node:child_process";

/** Runs a program as a user's shell would: without what npm and vitest put in the environment. */
export function run(command, args, { env, input, ...options } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache))|VITEST|NODE_ENV$|FORCE_COLOR$|NO_COLOR$)/.test(name),
  );
  return new Promise((resolve) => {
    const child = execFile(
      command,
      args,
      { maxBuffer: 2 ** 28, ...options, env: { ...Object.fromEntries(inherited), ...env } },
      (error, stdout, stderr) => resolve({ code: error ? error.code : 0, signal: error?.signal, stdout, stderr }),
    );
    child.stdin.on("error", () => {}).end(input);
  });
}

// Extra certificates triple the time that Node takes to start, and these programs open no TLS connection.
export const node = (args, options) =>
  run(process.execPath, args, { ...options, env: { NODE_EXTRA_CA_CERTS: undefined, ...options?.env } });

/** The output of a program that must succeed. */
export async function outputOf(running) {
  const { code, stdout, stderr } = await running;
  if (code !== 0) throw new Error(`Exit code ${code}\n${stdout}\n${stderr}`);
  return stdout;
}
