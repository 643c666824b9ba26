import { setFlagsFromString } from "node:v8";
import onwrite from "babel-plugin-onwrite/vite";
import { defineConfig } from "vitest/config";

const project = (name, include, more) => ({ extends: true, test: { name, include, ...more } });
const install = "test/support/install.js";

// Some tests call `gc()`. A thread cannot be started with that flag, and takes it from its process.
setFlagsFromString("--expose-gc");

export default defineConfig({
  plugins: [
    onwrite({
      include: ["test/runtime", "test/react/use-observed.test.js"],
      exclude: ["test/runtime/history"],
      properties: ["*", "#*"],
    }),
    onwrite({
      include: ["test/reactive", "test/runtime/history", "test/react/use-computed.test.js"],
      reads: true,
    }),
  ],
  test: {
    testTimeout: 120_000,
    chaiConfig: { truncateThreshold: 1000 },
    // Node loads the built package, as it does for users.
    server: { deps: { external: [/\/dist\//], inline: ["reactive-framework-test-suite"] } },
    projects: [
      project("unit", ["test/**/*.test.js"], {
        exclude: ["test/{hosts,browser,babel-8}/**", "**/node_modules/**"],
        pool: "threads",
      }),
      project("hosts", ["test/hosts/*.test.js"], {
        globalSetup: ["test/support/nodes.js", install],
        testTimeout: 400_000,
        maxConcurrency: 2,
      }),
      project("browser", ["test/browser/*.test.js"], { globalSetup: install }),
    ],
  },
});
