/** A plain class: no base class, no decorator, no list of observers. */
export class WeatherStation {
  temperature = 20;
  humidity = 60;
  pressure = 1013;

  measure(temperature: number, humidity: number, pressure: number): void {
    this.temperature = temperature;
    this.humidity = humidity;
    this.pressure = pressure;
  }

  calibrate(): void {
    this.temperature += 1.5;
  }
}
