import esbuild from "babel-plugin-onwrite/esbuild";
import rollup from "babel-plugin-onwrite/rollup";
import webpack from "babel-plugin-onwrite/webpack";
import type { BuildOptions } from "esbuild";
import type { RollupOptions } from "rollup";

export const forEsbuild: BuildOptions = { plugins: [esbuild({ properties: ["balance"] })] };
export const forRollup: RollupOptions = { plugins: [rollup({ include: ["src", /acorn/] })] };

// @ts-expect-error an unknown option
webpack({ props: [] });
