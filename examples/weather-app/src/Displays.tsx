import { useObserved } from "babel-plugin-onwrite/react";
import { station } from "./station.ts";

export function Reading({ name, unit }: { name: "temperature" | "humidity" | "pressure"; unit: string }) {
  const value = useObserved(station, name);
  return (
    <section className="card">
      <h2>{name}</h2>
      <p className="reading">
        <output id={name}>{value}</output> <small>{unit}</small>
      </p>
    </section>
  );
}

export function Trend() {
  const history = useObserved(station, "history");
  const [low, high] = [Math.min(...history), Math.max(...history)];
  const points = history.map((value, index) => [
    (100 * index) / (history.length - 1),
    95 - (90 * (value - low)) / (high - low),
  ]);
  return (
    <section className="card trend">
      <h2>
        last <span id="count">{history.length}</span> readings
      </h2>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label={`From ${low} to ${high} °C`}>
        <polygon points={`0,100 ${points.join(" ")} 100,100`} />
        <polyline points={points.join(" ")} />
      </svg>
    </section>
  );
}
