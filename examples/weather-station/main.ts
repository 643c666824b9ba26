import { batch, observe } from "babel-plugin-onwrite/runtime";
import { showChange, showForecast, StatisticsDisplay } from "./displays.ts";
import { WeatherStation } from "./station.ts";

const station = new WeatherStation();

console.log("The log and the statistics attach, and the station is calibrated:");
observe(station, showChange);
const detachStatistics = observe(station, "temperature", new StatisticsDisplay());
station.calibrate();

console.log("\nThe forecast attaches, and three measurements arrive in one batch:");
observe(station, "pressure", showForecast);
batch(() => {
  station.measure(24, 71, 1004);
  console.log("  (all three are stored; only now do the displays hear)");
});

console.log("\nThe statistics detach, and only the temperature differs:");
detachStatistics();
station.measure(19, 71, 1004);
