import { observe, type Change } from "babel-plugin-onwrite/runtime";
import { useEffect, useState } from "react";
import { station } from "./station.ts";

export function Log() {
  const [changes, setChanges] = useState<Change[]>([]);
  useEffect(
    () => observe(station, (change) => setChanges((earlier) => [change, ...earlier].slice(0, 7)), { deep: true }),
    [],
  );
  return (
    <section className="card log">
      <h2>who changed it</h2>
      {changes.length === 0 && <p>Press a button. Each change appears here with the line that made it.</p>}
      <table>
        <tbody>
          {changes.map(({ path, oldValue, value, site }, index) => (
            <tr key={index}>
              <th scope="row">{path!.join(".")}</th>
              <td>
                <span className="old">{JSON.stringify(oldValue)}</span> → {JSON.stringify(value)}
              </td>
              <td className="site">{site}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
