import { loadBabel } from "../../integrations/babel.ts";
import { CONDITION_NAMES, conditionSource } from "../../tracer/protocol/condition.ts";
import { UsageError } from "../usage-error.ts";

/** The command's own process lacks these, but the condition may run in a page or in jsdom. */
const PAGE_GLOBALS = /^(window|self|document|location|(local|session)Storage|Node|Element|HTML\w*Element)$/;

/** Rejects a `--when` that could never work, or that would change the program. */
export function checkCondition(expression: string): void {
  const reject = (problem: string) => new UsageError(`--when ${JSON.stringify(expression)} ${problem}`);
  const babel = loadBabel();
  let ast;
  try {
    new Function("change", conditionSource(expression));
    ast = babel.parseSync(`(${expression}\n)`, { babelrc: false, configFile: false })!;
  } catch {
    throw reject("is not a JavaScript expression. Try --when 'value < 0'.");
  }
  babel.traverse(ast, {
    AssignmentExpression() {
      throw reject("assigns. To compare, write ===.");
    },
    Identifier(path) {
      const { name } = path.node;
      if (
        !path.isReferenced() ||
        CONDITION_NAMES.includes(name) ||
        name in globalThis ||
        PAGE_GLOBALS.test(name) ||
        path.scope.getBinding(name)
      )
        return;
      throw reject(`uses "${name}", which is not defined there. It can use ${CONDITION_NAMES.join(", ")}.`);
    },
  });
}
