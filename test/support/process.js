import { execFile, spawn } from "node:child_process";
import { once } from "node:events";

/** As a user's shell has it: without what npm and vitest put there. */
function environment(more) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache))|VITEST|NODE_ENV$|FORCE_COLOR$|NO_COLOR$)/.test(name),
  );
  return { ...Object.fromEntries(inherited), ...more };
}

export function run(command, args, { env, input, ...options } = {}) {
  return new Promise((resolve) => {
    const child = execFile(
      command,
      args,
      { maxBuffer: 2 ** 28, ...options, env: environment(env) },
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

/** Starts a Node program that keeps running. `output` grows; `stop` signals it and its children, as Ctrl-C does. */
export function start(args, { env, cwd }) {
  const child = spawn(process.execPath, args, { cwd, env: environment(env), detached: true });
  const closed = once(child, "close");
  const running = {
    output: "",
    stop(signal = "SIGINT") {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, signal);
      return closed;
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (running.output += data));
  return running;
}
