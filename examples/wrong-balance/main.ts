import { Account } from "./account.ts";
import { chargeFee } from "./fees.ts";

const [savings, checking] = [new Account(), new Account()];

savings.deposit(50);
chargeFee(savings, "card");
chargeFee(checking, "cheque");
checking.deposit(20);

console.log(`checking: ${checking.balance}`);
