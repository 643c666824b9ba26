import type { Account } from "./account.ts";

const FEES: Record<string, number> = { card: 2, transfer: 1 };

export function chargeFee(account: Account, method: string): void {
  account.balance -= FEES[method];
}
