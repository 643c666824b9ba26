import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { gateBit } from "../../runtime/state/gate-bit.ts";
import { INTERNAL, moduleFormat } from "../analysis/module-format.ts";
import type { Integration, RuntimeChoice, Types } from "../types.ts";
import { findRuntime, importRuntime, requireRuntime } from "./load-runtime.ts";

type Export =
  | "listening"
  | "before"
  | "emit"
  | "toKey"
  | "slot"
  | "caller"
  | "privateFields"
  | "observeKey"
  | "read"
  | "readAs"
  | "readEntry";

type ReactExport = "startRender" | "endRender" | "toCell" | "fromCell" | "isStale" | "runBlock" | "untrack" | "markRef";

/** Where the components' runtime is, given where `/internal` is: by its name, or by the path of its file. */
const reactSourceFor = (source: string): string =>
  source.endsWith(".js") ? source.replace(/runtime([\\/])internal\.js$/, "react$1internal.js") : `${source}/react`;

/** What a file needs at its top level: the runtime's exports, and a reader for each key. */
export class RuntimeReferences {
  readonly #t: Types;
  readonly #program: NodePath<t.Program>;
  readonly #pass: PluginPass;
  readonly #imports = new Map<Export, string>();
  readonly #readers = new Map<string, string>();
  #choice: RuntimeChoice | undefined;
  #namespace: string | undefined;
  readonly #reactImports = new Map<ReactExport, string>();
  #reactNamespace: string | undefined;

  constructor(types: Types, program: NodePath<t.Program>, pass: PluginPass, integration: Integration) {
    this.#t = types;
    this.#program = program;
    this.#pass = pass;
    this.#choice = integration.chooseRuntime?.(program, pass, () => moduleFormat(program, pass));
  }

  chooseFormat(): RuntimeChoice {
    return (this.#choice ??= { format: moduleFormat(this.#program, this.#pass), source: INTERNAL });
  }

  /** Whether a node is the `_onwrite.emit` that `get` gave. */
  isReference(node: t.Node): boolean {
    return (
      node.type === "MemberExpression" && node.object.type === "Identifier" && node.object.name === this.#namespace
    );
  }

  /** For an export that earlier releases lack. Importing it by name from one of those would stop the file from loading. */
  getIfPresent(name: Export): t.Expression {
    this.chooseFormat();
    this.#namespace ??= this.#program.scope.generateUid("onwrite");
    return this.#t.memberExpression(this.#t.identifier(this.#namespace), this.#t.identifier(name));
  }

  get(name: Export): t.Expression {
    const t = this.#t;
    if (this.chooseFormat().format !== "import") return this.getIfPresent(name);
    if (!this.#imports.has(name)) this.#imports.set(name, this.#program.scope.generateUid(name));
    return t.identifier(this.#imports.get(name)!);
  }

  get isUsed(): boolean {
    return !!this.#namespace || this.#imports.size > 0;
  }

  call(name: Export, args: t.Expression[]): t.CallExpression {
    return this.#t.callExpression(this.get(name), args);
  }

  callReact(name: ReactExport, args: t.Expression[]): t.CallExpression {
    const t = this.#t;
    // This adds the import of `/internal`, by which a later pass knows that the file is compiled already.
    this.get("read");
    if (this.chooseFormat().format !== "import") {
      this.#reactNamespace ??= this.#program.scope.generateUid("onwriteReact");
      return t.callExpression(t.memberExpression(t.identifier(this.#reactNamespace), t.identifier(name)), args);
    }
    if (!this.#reactImports.has(name)) this.#reactImports.set(name, this.#program.scope.generateUid(name));
    return t.callExpression(t.identifier(this.#reactImports.get(name)!), args);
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
      this.#readers.set(key, this.#program.scope.generateUid(`read${words.charAt(0).toUpperCase()}${words.slice(1)}`));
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
    const load = this.#load();
    moveFileComments(body, load[0]!);
    program.node.body = [...load, ...this.#loadReact(), ...body, ...readers];
  }

  #loadReact(): t.Statement[] {
    const source = reactSourceFor(this.#choice!.source);
    if (this.#reactNamespace) return [requireRuntime(this.#t, this.#program, this.#pass, this.#reactNamespace, source)];
    return this.#reactImports.size ? [importRuntime(this.#t, this.#reactImports, source)] : [];
  }

  #load(): t.Statement[] {
    const [t, namespace] = [this.#t, this.#namespace];
    const { format, source, url } = this.#choice!;
    if (format === "global") return [findRuntime(t, namespace!, source, url)];
    if (format === "require") return [requireRuntime(t, this.#program, this.#pass, namespace!, source)];
    this.#program.node.sourceType = "module";
    const whole = namespace && t.importNamespaceSpecifier(t.identifier(namespace));
    return [
      ...(this.#imports.size ? [importRuntime(t, this.#imports, source)] : []),
      ...(whole ? [t.importDeclaration([whole], t.stringLiteral(source))] : []),
    ];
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
