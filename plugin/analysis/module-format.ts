import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { isOnDisk, packageType } from "#files";

export const INTERNAL = "babel-plugin-onwrite/internal";

/** What components import. It is apart from `INTERNAL`, because it needs React. */
export const REACT_INTERNAL = `${INTERNAL}/react`;

/** The `"x"` of `require("x")`. */
export function requiredSource(node: t.Node | null | undefined): string | undefined {
  if (node?.type !== "CallExpression" || node.callee.type !== "Identifier" || node.callee.name !== "require")
    return undefined;
  const [source] = node.arguments;
  return source?.type === "StringLiteral" ? source.value : undefined;
}

export function isModuleSyntax(statement: t.Statement): boolean {
  switch (statement.type) {
    case "ImportDeclaration":
      return statement.importKind !== "type" && statement.importKind !== "typeof";
    case "ExportNamedDeclaration":
    case "ExportAllDeclaration":
      return statement.exportKind !== "type";
    default:
      return statement.type === "ExportDefaultDeclaration";
  }
}

function needsModule(program: NodePath<t.Program>): boolean {
  let isNeeded = false;
  program.traverse({
    // What was parsed as a script has no `import.meta`, and a large file is nearly all functions.
    Function(path) {
      if (program.node.sourceType === "script") path.skip();
    },
    MetaProperty({ node }) {
      isNeeded ||= node.meta.name === "import";
    },
    AwaitExpression(path) {
      isNeeded ||= !path.getFunctionParent();
    },
    ForOfStatement(path) {
      isNeeded ||= path.node.await && !path.getFunctionParent();
    },
  });
  return isNeeded;
}

export const isBundledByMetro = (pass: PluginPass): boolean => pass.file.opts.caller?.name === "metro";

export const usesCommonJs = (program: NodePath<t.Program>): boolean =>
  ["require", "module", "exports", "__dirname", "__filename"].some((name) => program.scope.hasGlobal(name)) ||
  program.node.body.some(({ type }) => type === "TSExportAssignment" || type === "TSImportEqualsDeclaration");

/**
 * Whether a file loads the runtime with `import` or `require`.
 * Babel calls every file a module by default, but an `import` would turn a CommonJS file into one.
 */
export function moduleFormat(program: NodePath<t.Program>, pass: PluginPass): "import" | "require" {
  const filename = pass.filename ?? "";
  const { caller } = pass.file.opts;
  // Rollup's CommonJS plugin has made a module of a .cjs file by the time that we get it.
  if (caller?.supportsStaticESM && program.node.body.some(isModuleSyntax)) return "import";
  if (/\.c[jt]s$/.test(filename)) return "require";
  if (program.node.sourceType === "script" && /\.m[jt]s$/.test(filename)) return "import";
  const isAmbiguous = pass.file.opts.sourceType === "unambiguous";
  if (program.node.sourceType === "script" && !isAmbiguous) return "require";
  if (/\.m[jt]s$/.test(filename) || program.node.body.some(isModuleSyntax) || needsModule(program)) return "import";

  if (isBundledByMetro(pass)) return "require";
  const isFile = isOnDisk(filename);
  if (isFile && packageType(filename) === "module") return "import";
  if (usesCommonJs(program)) return "require";

  // Nothing in the file tells. Rollup and its kin know only `import`; webpack, like Node, goes by the package.
  if (caller?.supportsStaticESM && caller.name !== "babel-loader") return "import";
  return isFile || caller?.supportsStaticESM === false || program.node.sourceType === "script" ? "require" : "import";
}
