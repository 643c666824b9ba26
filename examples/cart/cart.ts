export interface Line {
  price: number;
  quantity: number;
}

/** A plain class. It imports nothing, and knows of no observer. */
export class Cart {
  #lines = new Map<string, Line>();
  coupon = "";

  add(name: string, price: number): Line {
    const line = { price, quantity: 1 };
    this.#lines.set(name, line);
    return line;
  }

  get subtotal(): number {
    let sum = 0;
    for (const { price, quantity } of this.#lines.values()) sum += price * quantity;
    return sum;
  }

  get discount(): number {
    return this.coupon.toUpperCase() === "TEA10" ? this.subtotal / 10 : 0;
  }

  doubleAll(): void {
    for (const line of this.#lines.values()) line.quantity = Math.min(line.quantity * 2, 9);
  }
}
