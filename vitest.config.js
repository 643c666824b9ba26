import { transformAsync } from "@babel/core";
import { defineConfig } from "vitest/config";

export default defineConfig({
  plugins: [
    {
      name: "onwrite",
      transform: (code, filename) =>
        filename.includes("/test/runtime/")
          ? transformAsync(code, {
              filename,
              configFile: false,
              sourceMaps: true,
              plugins: [["./dist/plugin/index.js", { properties: ["*", "#*"] }]],
            })
          : undefined,
    },
  ],
  test: {
    include: ["test/**/*.test.js"],
    execArgv: ["--expose-gc"],
    testTimeout: 120_000,
    hookTimeout: 600_000,
    // Node loads the built package, as it does for users.
    server: { deps: { external: [/\/dist\//] } },
  },
});
