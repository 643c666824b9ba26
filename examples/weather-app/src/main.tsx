import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { Controls } from "./Controls.tsx";
import { Reading, Trend } from "./Displays.tsx";
import { Log } from "./Log.tsx";

createRoot(document.getElementById("app")!).render(
  <StrictMode>
    <header>
      <h1>Weather station</h1>
      <Controls />
    </header>
    <main>
      <Reading name="temperature" unit="°C" />
      <Reading name="humidity" unit="%" />
      <Reading name="pressure" unit="hPa" />
      <Trend />
      <Log />
    </main>
  </StrictMode>,
);
