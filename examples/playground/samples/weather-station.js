import { observe } from "babel-plugin-onwrite/runtime";

// A plain class, with no list of observers.
class Station {
  temperature = 20;
  pressure = 1013;

  measure(temperature, pressure) {
    this.temperature = temperature;
    this.pressure = pressure;
  }
}

const station = new Station();
observe(station, "temperature", ({ value }) => {
  console.log(`${value} °C`);
});
observe(station, "pressure", ({ oldValue, value }) => {
  console.log(value > oldValue ? "Sun ahead" : "Rain ahead");
});

station.measure(24, 1004);
station.temperature -= 1.5;
station.measure(22.5, 1016);
