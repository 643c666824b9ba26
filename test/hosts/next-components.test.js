// The option `components` in Next.js, under React Compiler: Server Components, server rendering and hydration.
import { expect, test } from "vitest";
import { POLL, useChromium } from "../support/browser.js";
import { visitNextApp } from "../support/next.js";
import { createProject } from "../support/project.js";

const newPage = useChromium();

const APP = {
  "app/layout.js": "export default function Layout({ children }) { return <html><body>{children}</body></html>; }",
  "app/cart.js": `export class Cart {
    #prices = [1];
    add(price) { this.#prices.push(price); }
    total() { return this.#prices.reduce((sum, price) => sum + price); }
  }`,
  "app/total.jsx": `import { useMemo } from "react";
  const useDouble = (cart) => useMemo(() => ({ double: cart.total() * 2 }), [cart]);
  export const Total = ({ cart, id }) => <p id={id}>{cart.total()} {useDouble(cart).double}</p>;`,
  "app/shop.jsx": `"use client";
  import { useCauses } from "babel-plugin-onwrite/react";
  import { useEffect, useState } from "react";
  import { Cart } from "./cart";
  import { Total } from "./total";
  export function Shop() {
    const [cart] = useState(() => new Cart());
    const [cause] = useCauses();
    useEffect(() => { document.title = "hydrated"; window.source = String(Total); }, []);
    return <><button value={cart.total()} onClick={() => cart.add(2)}>{cause?.site}</button><Total id="client" cart={cart} /></>;
  }`,
  "app/page.jsx": `import { Cart } from "./cart";
  import { Shop } from "./shop";
  import { Total } from "./total";
  async function Late() { await null; return <Total id="server" cart={new Cart()} />; }
  export default function Page() { return <><Late /><Shop /></>; }`,
  // The tools are linked from the repository, and Turbopack follows no link out of its root.
  "next.config.js": `const loader = { loader: "babel-plugin-onwrite/loader", options: { components: true } };
  // Turbopack's own React Compiler runs after us. It gets shop.jsx, and the docs' recipe gets the other files.
  const compiler = {
    loader: "babel-loader",
    options: { plugins: ["react-compiler"], parserOpts: { plugins: ["jsx", "typescript"] }, ignore: ["./app/shop.jsx"] },
  };
  export default {
    reactCompiler: true,
    experimental: { turbopackUseBuiltinBabel: true },
    turbopack: { root: "/", rules: { "*.{js,jsx}": [
      { condition: { all: [{ not: "foreign" }, "browser"] }, loaders: [loader, compiler] },
      { condition: { all: [{ not: "foreign" }, { not: "browser" }] }, loaders: [loader] },
    ] } },
    webpack(config) {
      config.module.rules.push({ test: /\\.jsx?$/, enforce: "post", use: [loader] });
      return config;
    },
  };`,
};

test.for([
  ["turbopack", "build"],
  ["webpack", "dev"],
])("components in Next.js with %s, %s", async ([bundler, mode]) => {
  const cwd = createProject(APP);
  const page = await newPage();
  await visitNextApp(cwd, bundler, mode, page, async (response) => {
    expect(await response.text()).toMatch(/id="client">1<!-- --> <!-- -->2/);
    await expect.poll(() => page.title(), { timeout: 100_000 }).toBe("hydrated");
    for (const total of ["3 6", "5 10"]) {
      await page.click("button[value]");
      const texts = () => page.locator("#server, button[value], #client").allTextContents();
      await expect.poll(texts, POLL).toEqual(["1 2", "app/cart.js:3:18", total]);
    }
    expect(await page.evaluate("source"), "React Compiler's cache is in use").toMatch(/\[0]\s*!==/);
    expect(page.errors).toEqual([]);
  });
});
