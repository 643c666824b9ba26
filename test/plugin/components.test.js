import { expect, test } from "vitest";
import { compile } from "../../dist/integrations/compile.js";
import { compile as compileWithBabel, root } from "../support/babel.js";
import { compileComponents } from "../support/react.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

/** What `onwrite explain` is told of the functions in `code`. */
function verdictsOn(code) {
  const verdicts = [];
  const onDecision = ({ visitor, reason, why }) => visitor === "Component" && verdicts.push(reason ?? `yes: ${why}`);
  compile({ code, filename: `${root}/app.tsx`, root, options: { components: true }, integration: { onDecision } });
  return verdicts.join("\n");
}

test.each([
  ["function Total({ cart }: Props) { return cart.total(); }", /^yes: its name starts with a capital$/],
  ["Menu.Item = (props) => <li />;", /^yes: its name/],
  ["export default () => <p />;", /^yes: it is the default export$/],
  ["const row = React.memo(() => null);", /^yes: it is given to memo\(\)$/],
  ["const withTheme = (Inner) => (props) => <Inner />;", /^yes: it has no name/],
  ["export default function page() { return <p />; }", /^yes: it is the default export$/],
  ["const page = () => <p />; export default page;", /^yes: it is the default export$/],
  ["const field = (props, handle) => <p />; forwardRef(field);", /^yes: it is given to forwardRef\(\)$/],
  ["const Field = (props, forwardedRef) => <p />;", /^yes: its name/],
  ["Sentry.withProfiler(() => <p />);", /^yes: it has no name/],
  ['const total = ({ cart }) => { "use onwrite"; return cart.total(); };', /^yes: it has "use onwrite"$/],
  ["const Link = (label, href) => <a />;", /^it takes more than props and a ref/],
  ["export default function reducer(state) { return state; }", /^$/],
  ["class Old extends Component { render() { return <p />; } }", /^a class component.*pass the values as props/],
  ["const renderRow = (row) => <li />;", /^its name does not start with a capital\. What it reads counts/],
  ["rows.map((row) => <li />);", /^it is a callback/],
  ["const Cell = (row, column) => <td />;", /^it takes more than props and a ref/],
  ["async function Page() { return <p />; }", /Server Component/],
  ["// onwrite-ignore\nexport const Total = () => <p />;", /^it follows \/\/ onwrite-ignore$/],
  ["function Point(x) { this.x = x; } const sum = memo((a, b) => a + b); const useTotal = () => useCart();", /^$/],
  ['test("a", () => { vi.useFakeTimers(); });', /^$/],
])("%s", (code, expected) => expect(verdictsOn(code)).toMatch(expected));

const COMPONENT =
  'import { useMemo } from "react"; export const Total = ({ cart }) => useMemo(() => cart.total(), [cart]);';

test("with the option off, nothing is added for components", () => {
  expect(compileWithBabel(COMPONENT, { components: true }).code).toContain("internal/react");
  expect(compileWithBabel(COMPONENT, { reads: true }).code).not.toMatch(/internal\/react|use no memo/);
});

const folder = scratchFolder();

test("in React Compiler's text, the file on disk tells which blocks stand for a useMemo", () => {
  const source = `import { useMemo } from "react";
export function Kept({ user }) {
  const form = useMemo(() => new Form(user), [user]);
  return <Fields form={form} />;
}
export function Derived({ user }) {
  const form = new Form(user);
  return <Fields form={form} />;
}`;
  const filename = `${writeFiles(folder, { "app.jsx": source })}/app.jsx`;
  const output = compileComponents(source, { react: "19", hasCompiler: true, options: null }, filename);
  const { code } = compile({ code: output, filename, root, options: { components: true } });
  const isAutomatic = [...code.matchAll(/new Form[^]*?\}, (true|false)\)/g)].map(([, flag]) => flag);
  expect(isAutomatic).toEqual(["false", "true"]);
});

test("compiled code is not compiled again", () => {
  const { code } = compileWithBabel(COMPONENT, { components: true });
  expect(compileWithBabel(code, { components: true }).code).toBe(code);
});

test.each([
  ["", { components: true, reads: false }, 'the option "components" needs "reads"'],
  ["", { components: "yes" }, 'the option "components" must be true or false'],
  [
    'import { useCauses } from "babel-plugin-onwrite/react";',
    { reads: true },
    'useCauses, which needs the option "components"',
  ],
])("a mistake is named (%#)", (code, options, message) =>
  expect(() => compileWithBabel(code, options)).toThrow(message),
);
