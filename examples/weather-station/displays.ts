import type { Change } from "babel-plugin-onwrite/runtime";

export function showChange({ key, oldValue, value, site }: Change): void {
  console.log(`  [log]      ${String(key)}: ${oldValue} → ${value} at ${site}`);
}

export function showForecast({ oldValue, value }: { oldValue: number; value: number }): void {
  console.log(`  [forecast] ${value > oldValue ? "clearing up" : "rain is coming"}`);
}

/** An object with `update` is a listener too. */
export class StatisticsDisplay {
  #highest = -Infinity;

  update({ value }: { value: number }): void {
    this.#highest = Math.max(this.#highest, value);
    console.log(`  [stats]    highest so far: ${this.#highest} °C`);
  }
}
