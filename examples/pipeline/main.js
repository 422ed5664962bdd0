// A checkpoint around each step says what the step did, and rolls back one that throws.
import { changedFields, checkpoint, formatChanges, snapshot } from 'changecheck';

const order = snapshot({
  lines: [
    { sku: 'tea', qty: 1, price: 4 },
    { sku: 'mug', qty: 0, price: 9 },
    { sku: 'jam', qty: 2, price: 3 },
  ],
  total: 0,
});

const steps = {
  dropEmptyLines() {
    order.lines = order.lines.filter(({ qty }) => qty > 0);
  },
  applyCoupon() {
    for (const line of order.lines) line.price /= 2;
    throw new Error('the coupon has expired');
  },
  validate() {
    if (!order.lines.length) throw new Error('the order is empty');
  },
  addUp() {
    order.total = order.lines.reduce((total, { qty, price }) => total + qty * price, 0);
  },
};

for (const [name, step] of Object.entries(steps)) {
  const before = checkpoint(order);
  try {
    step();
    console.log(`${name}: ${formatChanges(before.changes()) || 'no change'}`);
  } catch (error) {
    before.revert();
    console.log(`${name}: rolled back, ${error.message}`);
  }
}

console.log('still to save:', Object.keys(changedFields(order)).join(', '));
