// Sums up the syntax of one file: what choose-compiler.ts needs to know of it. The result is cached.
import { readFileSync } from "node:fs";
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { stripBom } from "../../../files/bom.ts";
import { relativeName } from "../../../files/paths.ts";
import { isModuleSyntax, requiredSource, usesCommonJs } from "../../../plugin/analysis/module-format.ts";
import { parse } from "../../../plugin/origin/parse.ts";
import { loadBabel } from "../../babel.ts";
import { cached } from "../../cache.ts";

export interface Import {
  specifier: string;
  kind: "import" | "require" | "import()";
  /** Names that are imported without `type`, and used only as types. */
  typeNames: string[];
  /** Names that are imported without `type`, and not used at all. */
  unusedNames: string[];
}

export interface SyntaxSummary {
  imports: Import[];
  /** The names that it exports at run time; `"*"` for an `export *`. */
  exports: string[];
  hasModuleSyntax: boolean;
  /** Whether it has syntax that tsx cannot turn into CommonJS: a top-level `await`, or most uses of `import.meta`. */
  needsModule: boolean;
  usesCommonJs: boolean;
  hasDecorators: boolean;
  /** The `process.features.typescript` that Node needs for it: `"transform"` for an enum, `"unsupported"` for JSX. */
  nodeMode: "strip" | "transform" | "unsupported";
}

const NEEDS_TRANSFORM =
  /^TS(EnumDeclaration|ModuleDeclaration|ParameterProperty|ExportAssignment|ImportEqualsDeclaration|TypeAssertion)$/;
const UNSUPPORTED_BY_NODE = /^(Decorator|ClassAccessorProperty|JSXElement|JSXFragment)$/;

const nameOf = (node: t.Identifier | t.StringLiteral) => (node.type === "Identifier" ? node.name : node.value);

const TYPE_USE =
  /^TS(TypeReference|QualifiedName|TypeQuery|ExpressionWithTypeArguments|ClassImplements|InterfaceHeritage)$/;

/** Babel's list of a binding's references leaves out those in annotations, such as `let a: Shape`. So find them here. */
function namesInTypes(ast: t.File): Set<string> {
  const names = new Set<string>();
  loadBabel().types.traverse(ast, (node, ancestors) => {
    if (node.type === "Identifier" && TYPE_USE.test(ancestors.at(-1)!.node.type)) names.add(node.name);
  });
  return names;
}

function importOf(path: NodePath<t.ImportDeclaration>, usedInTypes: Set<string>): Import {
  const found: Import = { specifier: path.node.source.value, kind: "import", typeNames: [], unusedNames: [] };
  for (const specifier of path.node.specifiers) {
    if (specifier.type !== "ImportSpecifier" || specifier.importKind === "type") continue;
    const uses = path.scope.getBinding(specifier.local.name)?.referencePaths ?? [];
    if (!uses.every(({ parent }) => TYPE_USE.test(parent.type))) continue;
    found[usedInTypes.has(specifier.local.name) ? "typeNames" : "unusedNames"].push(nameOf(specifier.imported));
  }
  return found;
}

function exportsOf(statement: t.Statement): string[] {
  if (!isModuleSyntax(statement) || statement.type === "ImportDeclaration") return [];
  if (statement.type !== "ExportNamedDeclaration") return [statement.type === "ExportAllDeclaration" ? "*" : "default"];
  const { declaration, specifiers } = statement;
  if (declaration?.type === "TSEnumDeclaration") return [declaration.id.name];
  if (declaration) return Object.keys(loadBabel().types.getOuterBindingIdentifiers(declaration));
  return specifiers
    .filter((specifier) => !("exportKind" in specifier && specifier.exportKind === "type"))
    .map(({ exported }) => nameOf(exported));
}

/** Whether stripping types removes the whole node. That includes a namespace that holds only types. */
const isErased = (node: t.Node): boolean =>
  ("declare" in node && !!node.declare) ||
  /^TS(Interface|TypeAlias)Declaration$/.test(node.type) ||
  (node.type === "ExportNamedDeclaration" && !!node.declaration && isErased(node.declaration)) ||
  (node.type === "TSModuleDeclaration" && node.body?.type === "TSModuleBlock" && node.body.body.every(isErased));

function summarise(ast: t.File): SyntaxSummary {
  const { body } = ast.program;
  const summary: SyntaxSummary = {
    imports: [],
    exports: body.flatMap(exportsOf),
    hasModuleSyntax: body.some(isModuleSyntax),
    needsModule: false,
    usesCommonJs: false,
    hasDecorators: false,
    nodeMode: "strip",
  };
  const usedInTypes = namesInTypes(ast);
  const add = (specifier: string | undefined, kind: Import["kind"]) =>
    specifier && summary.imports.push({ specifier, kind, typeNames: [], unusedNames: [] });
  const literal = (node: t.Node | undefined) => (node?.type === "StringLiteral" ? node.value : undefined);

  loadBabel().traverse(ast, {
    enter(path) {
      const { node, parent } = path;
      if (isErased(node)) return path.skip();
      if (node.type === "Decorator") summary.hasDecorators = true;
      if (UNSUPPORTED_BY_NODE.test(node.type)) summary.nodeMode = "unsupported";
      else if (NEEDS_TRANSFORM.test(node.type) && summary.nodeMode === "strip") summary.nodeMode = "transform";

      const isAwait = node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await);
      if (isAwait && !path.getFunctionParent()) summary.needsModule = true;
      if (node.type === "MetaProperty" && node.meta.name === "import") {
        summary.hasModuleSyntax = true;
        const name =
          parent.type === "MemberExpression" && parent.property.type === "Identifier" && parent.property.name;
        summary.needsModule ||= !name || !/^(url|dirname|filename)$/.test(name);
      }

      if (path.isProgram()) summary.usesCommonJs = usesCommonJs(path);
      else if (path.isImportDeclaration()) {
        if (isModuleSyntax(path.node)) summary.imports.push(importOf(path, usedInTypes));
      } else if (node.type === "ExportAllDeclaration" || node.type === "ExportNamedDeclaration") {
        if (isModuleSyntax(node)) add(node.source?.value, "import");
      } else if (node.type === "ImportExpression") add(literal(node.source), "import()");
      else if (node.type === "CallExpression" && node.callee.type === "Import")
        add(literal(node.arguments[0]), "import()");
      else add(requiredSource(node), "require");
    },
  });
  return summary;
}

const summaries = new Map<string, SyntaxSummary>();

export function syntaxSummary(filename: string, root: string): SyntaxSummary {
  if (!summaries.has(filename)) {
    const code = stripBom(readFileSync(filename, "utf8"));
    const make = () => summarise(parse(loadBabel(), code, filename, relativeName(root, filename)));
    summaries.set(filename, cached(root, ["syntax", filename], code, make));
  }
  return summaries.get(filename)!;
}
