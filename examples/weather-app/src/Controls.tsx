import { station } from "./station.ts";

export function Controls() {
  return (
    <nav>
      <button onClick={() => station.measure()}>Measure</button>
      <button onClick={() => station.calibrate()}>Calibrate</button>
      <button onClick={() => (station.humidity = 100)}>Make it rain</button>
    </nav>
  );
}
