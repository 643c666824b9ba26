import { QueryClient, QueryClientProvider, useMutation, useQuery, useQueryClient } from "@tanstack/react-query";
import { act, Profiler, StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";
import { Controller, useFieldArray, useForm } from "react-hook-form";
import useSWR, { SWRConfig } from "swr";

const click = (name) => (page) => page.querySelector(`[name="${name}"]`).click();

const type = (name, text) => (page) => {
  const input = page.querySelector(`[name="${name}"]`);
  Object.getOwnPropertyDescriptor(window.HTMLInputElement.prototype, "value").set.call(input, text);
  input.dispatchEvent(new Event("input", { bubbles: true }));
};

/** Gives the page once it has mounted and after each step, and the number of commits. */
async function play(app, steps) {
  const page = document.body.appendChild(document.createElement("div"));
  const root = createRoot(page);
  const result = { pages: [], renders: 0 };
  const tree = (
    <Profiler id="app" onRender={() => result.renders++}>
      <StrictMode>{app}</StrictMode>
    </Profiler>
  );
  for (const step of [() => root.render(tree), ...steps]) {
    await act(async () => step(page));
    // The libraries tell their components in timers, each of which may start another.
    for (let count = 0; count < 5; count++) await act(() => new Promise((resolve) => setTimeout(resolve)));
    result.pages.push(page.innerHTML);
  }
  act(() => root.unmount());
  page.remove();
  return result;
}

function Order() {
  const defaultValues = { city: "", isGift: false, size: "s", note: "", tags: [{ text: "a" }] };
  const { register, control, handleSubmit, watch, formState } = useForm({ defaultValues, mode: "onChange" });
  const { fields, append, remove } = useFieldArray({ control, name: "tags" });
  const [sent, setSent] = useState("");
  const send = handleSubmit(({ city, tags }) => setSent(`sent ${[city, ...tags.map(({ text }) => text)]}`));
  return (
    <form>
      <input {...register("city", { required: "no city" })} />
      <input type="checkbox" {...register("isGift")} />
      <input type="radio" value="s" {...register("size")} />
      <input type="radio" value="l" {...register("size")} />
      {watch("isGift") && <Controller name="note" control={control} render={({ field }) => <input {...field} />} />}
      {fields.map(({ id }, index) => (
        <input key={id} {...register(`tags.${index}.text`)} />
      ))}
      <button type="button" name="add" onClick={() => append({ text: "" })} />
      <button type="button" name="remove" onClick={() => remove(1)} />
      <button type="button" name="send" onClick={send} />
      {[formState.errors.city?.message, formState.isDirty, watch("note"), sent].join()}
    </form>
  );
}

export const form = () =>
  play(<Order />, [
    click("send"),
    type("city", "Lima"),
    click("isGift"),
    type("note", "hello"),
    click("add"),
    click("add"),
    type("tags.2.text", "b"),
    click("remove"),
    click("send"),
  ]);

function Pages({ server }) {
  const [page, setPage] = useState(1);
  const client = useQueryClient();
  const { data, status } = useQuery({
    queryKey: ["rows", { page }],
    queryFn: async () => server.slice(page - 1),
    select: (rows) => rows.join(),
    placeholderData: (previous) => previous,
  });
  const add = useMutation({
    mutationFn: async (row) => server.push(row),
    onSuccess: () => client.invalidateQueries({ queryKey: ["rows"] }),
  });
  return (
    <p>
      <button name="next" onClick={() => setPage(page + 1)} />
      <button name="add" onClick={() => add.mutate(9)} />
      {`${status} ${add.status} page ${page}: ${data}`}
    </p>
  );
}

export function query() {
  const app = (
    <QueryClientProvider client={new QueryClient()}>
      <Pages server={[1, 2, 3]} />
    </QueryClientProvider>
  );
  return play(app, [click("next"), click("add")]);
}

function User({ server, name }) {
  const { data, mutate } = useSWR(["user", { id: 1 }], async () => ({ ...server }), { onSuccess() {} });
  const rename = () => mutate(async () => Object.assign({}, Object.assign(server, { name: "Ada" })));
  return (
    <>
      {name === "first" && <button name="rename" onClick={rename} />}
      {data?.name ?? "loading"}
    </>
  );
}

export function swr() {
  const server = { name: "Grace" };
  const app = (
    <SWRConfig value={{ provider: () => new Map() }}>
      <User name="first" server={server} />|<User name="second" server={server} />
    </SWRConfig>
  );
  return play(app, [click("rename")]);
}
