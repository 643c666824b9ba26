export class Account {
  balance = 100;

  deposit(amount: number): void {
    this.balance += amount;
  }
}
