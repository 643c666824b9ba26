import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { gateBit } from "../../runtime/state/gate-bit.ts";
import { INTERNAL, moduleFormat } from "../analysis/module-format.ts";
import { walk } from "../analysis/places.ts";
import { isNamed } from "../analysis/syntax.ts";
import type { Integration, RuntimeChoice, Types } from "../types.ts";
import { findRuntime, importRuntime, requireRuntime } from "./load-runtime.ts";
import { overwrite } from "./overwrite.ts";

type Export =
  "listening" | "before" | "emit" | "toKey" | "slot" | "caller" | "observeKey" | "read" | "readAs" | "readEntry";

type ReactExport =
  | "startRender"
  | "endRender"
  | "toCell"
  | "fromCell"
  | "isStale"
  | "runBlock"
  | "untrack"
  | "markRef"
  | "markEffect"
  | "markProps";

/** Where the components' runtime is, given where `/internal` is: by its name, or by the path of its file. */
const reactSourceFor = (source: string): string =>
  source.endsWith(".js") ? source.replace(/runtime([\\/])internal\.js$/, "react$1internal.js") : `${source}/react`;

/**
 * What a file needs at its top level: the runtime's exports, and a reader for each key.
 *
 * Until `inject`, an export is a plain variable such as `_emit`, so the visitors meet the same code in every module format.
 * In an ES module it is always imported by name. Tools that lower `import * as` to CommonJS copy the exports by value,
 * and a copy of the gate would stay shut for ever.
 */
export class RuntimeReferences {
  readonly #t: Types;
  readonly #program: NodePath<t.Program>;
  readonly #pass: PluginPass;
  readonly #imports = new Map<Export, string>();
  readonly #reactImports = new Map<ReactExport, string>();
  readonly #variables = new Set<string>();
  readonly #readers = new Map<string, string>();
  #choice: RuntimeChoice | undefined;

  constructor(types: Types, program: NodePath<t.Program>, pass: PluginPass, integration: Integration) {
    this.#t = types;
    this.#program = program;
    this.#pass = pass;
    this.#choice = integration.chooseRuntime?.(program, pass, () => moduleFormat(program, pass));
  }

  chooseFormat(): RuntimeChoice {
    return (this.#choice ??= { format: moduleFormat(this.#program, this.#pass), source: INTERNAL });
  }

  /** Whether a node is `_emit(…)`, `_caller(…)(…)` or `_before.privateFields`. The names outlast other plugins' rewrites. */
  isOwn(node: t.Node): boolean {
    const isExport = (inner: t.Node) => inner.type === "Identifier" && this.#variables.has(inner.name);
    if (node.type === "MemberExpression") return isExport(node.object);
    if (node.type !== "CallExpression") return false;
    const { callee } = node;
    if (callee.type === "CallExpression") return isNamed(callee.callee, this.#imports.get("caller") ?? "");
    return isExport(callee.type === "MemberExpression" ? callee.object : callee);
  }

  /** A preset may name a function after its method, as in `function _read() {}`. So a name that the text has is taken. */
  #freeName(wish: string): string {
    let name;
    do name = this.#program.scope.generateUid(wish);
    while (new RegExp(`\\b${name}\\b`).test(this.#pass.file.code));
    return name;
  }

  #variable<Name extends string>(imports: Map<Name, string>, name: Name): t.Identifier {
    this.chooseFormat();
    if (!imports.has(name)) {
      imports.set(name, this.#freeName(name));
      this.#variables.add(imports.get(name)!);
    }
    return this.#t.identifier(imports.get(name)!);
  }

  get(name: Export): t.Expression {
    return this.#variable(this.#imports, name);
  }

  get isUsed(): boolean {
    return this.#imports.size > 0;
  }

  call(name: Export, args: t.Expression[]): t.CallExpression {
    return this.#t.callExpression(this.get(name), args);
  }

  callReact(name: ReactExport, args: t.Expression[]): t.CallExpression {
    // This adds the import of `/internal`, by which a later pass knows that the file is compiled already.
    this.get("read");
    return this.#t.callExpression(this.#variable(this.#reactImports, name), args);
  }

  /** Truthy while somebody may be listening to `key`; without one, to anything. */
  gate(key?: string): t.Expression {
    const listening = this.get("listening");
    return key === undefined
      ? listening
      : this.#t.binaryExpression("&", listening, this.#t.numericLiteral(gateBit(key)));
  }

  /** `typeof key === "number" ? _listening > 0 : _listening`. The gate is negative while nobody hears an index. */
  indexGate(key: t.Expression): t.Expression {
    const t = this.#t;
    const hearsIndexes = t.binaryExpression(">", this.get("listening"), t.numericLiteral(0));
    const isNumber = t.binaryExpression("===", t.unaryExpression("typeof", key), t.stringLiteral("number"));
    return t.conditionalExpression(isNumber, hearsIndexes, this.gate());
  }

  /** A function that reads `key`. The runtime's own `target[key]` would see every shape, and be slow for all. */
  reader(key: string): t.Identifier {
    if (!this.#readers.has(key)) {
      const words = key.replace(/[^a-z\d]+/gi, "");
      this.#readers.set(key, this.#freeName(`read${words.charAt(0).toUpperCase()}${words.slice(1)}`));
    }
    return this.#t.identifier(this.#readers.get(key)!);
  }

  inject(program: NodePath<t.Program>): void {
    const t = this.#t;
    // Declarations are hoisted, so they work when an import cycle calls into this file early.
    const readers = [...this.#readers].map(([key, name]) => {
      const isName = t.isValidIdentifier(key, false);
      const read = t.memberExpression(t.identifier("o"), isName ? t.identifier(key) : t.stringLiteral(key), !isName);
      return t.functionDeclaration(
        t.identifier(name),
        [t.identifier("o")],
        t.blockStatement([t.returnStatement(read)]),
      );
    });
    const { body } = program.node;
    const { format, source } = this.#choice!;
    const load = [this.#load(this.#imports, source, "onwrite")];
    if (this.#reactImports.size) load.push(this.#load(this.#reactImports, reactSourceFor(source), "onwriteReact"));
    if (format === "import") program.node.sourceType = "module";
    moveFileComments(body, load[0]!);
    program.node.body = [...load, ...body, ...readers];
  }

  /** The statement that loads a module. With no `import`, each `_emit` becomes `_onwrite.emit`, which is as live. */
  #load(imports: Map<string, string>, source: string, name: string): t.Statement {
    const t = this.#t;
    const { format, url } = this.#choice!;
    if (format === "import") return importRuntime(t, imports, source);
    const namespace = this.#program.scope.generateUid(name);
    const exports = new Map([...imports].map(([exported, variable]) => [variable, exported]));
    walk(t, this.#pass.file.ast, ({ node, parent, parentPath }) => {
      const exported = node.type === "Identifier" && exports.get(node.name);
      // The user's code has no variable of such a name, but it may have a property.
      if (exported && t.isReferenced(node, parent, parentPath!.parent))
        overwrite(node, t.memberExpression(t.identifier(namespace), t.identifier(exported)));
    });
    return format === "global"
      ? findRuntime(t, namespace, source, url)
      : requireRuntime(t, this.#program, this.#pass, namespace, source);
  }
}

/** Pragmas such as `@flow`, `@jsx` and `/// <reference>` count only at the top of a file. */
function moveFileComments(body: t.Statement[], top: t.Statement): void {
  const first = body.find((statement) => statement.loc);
  const comments = first?.leadingComments;
  if (!comments) return;
  const isPragma = ({ value }: t.Comment) =>
    /^!|^\/ *<|@(flow|noflow|jsx|ts-nocheck|ts-check|license|preserve|(jest|vitest)-environment)/.test(value);
  const count = comments.findLastIndex(isPragma) + 1;
  top.leadingComments = comments.slice(0, count);
  first.leadingComments = comments.slice(count);
}
