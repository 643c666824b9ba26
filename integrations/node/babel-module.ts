// Babel 8 is an ES module. Only an import can get a copy of its own, so babel.ts requires this file instead.
export * from "@babel/core";
