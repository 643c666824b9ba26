import type { Options } from "babel-plugin-onwrite";
import computedValue from "../samples/computed-value.js?raw";
import eventBus from "../samples/event-bus.js?raw";
import undo from "../samples/undo.js?raw";
import weatherStation from "../samples/weather-station.js?raw";

export const SAMPLES: { name: string; code: string; options: Options }[] = [
  { name: "Weather station", code: weatherStation, options: {} },
  { name: "Event bus", code: eventBus, options: {} },
  { name: "Computed value", code: computedValue, options: { reads: true } },
  { name: "Undo", code: undo, options: { properties: ["*", "#*"] } },
];
