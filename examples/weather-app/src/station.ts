/** A plain class. It knows nothing of React, or of being observed. */
export class WeatherStation {
  temperature = 20;
  humidity = 60;
  pressure = 1013;
  history = [18, 18.5, 19.5, 19, 20];

  measure(): void {
    const drift = (size: number) => (Math.random() < 0.5 ? -1 : 1) * Math.ceil(Math.random() * size);
    this.temperature += drift(3) / 2;
    this.humidity = Math.min(100, Math.max(0, this.humidity + drift(4)));
    this.pressure += drift(3);
    this.history.push(this.temperature);
    if (this.history.length > 24) this.history.shift();
  }

  calibrate(): void {
    this.temperature += 1.5;
  }
}

export const station = new WeatherStation();
