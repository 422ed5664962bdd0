import { ChangeChecker } from 'changecheck';

class Order extends ChangeChecker {
  lines = [{ sku: 'tea', qty: 2, price: 4 }];
}

const dropEmptyLines = (order) => (order.lines = order.lines.filter(({ qty }) => qty > 0));
const applyDiscount = (order) => order.lines.forEach((line) => (line.price *= 0.9));

const order = new Order();
for (const step of [dropEmptyLines, applyDiscount]) {
  order.snapshot();
  step(order);
  console.log(step.name, order.isChanged() ? 'changed the order' : 'changed nothing');
}
