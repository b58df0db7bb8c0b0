// Computes the `order` fields of siblings. Orders are strings, since a double cannot hold every 16-digit number.

const STEP = 1000;
const MAX_DECIMALS = 3;

/** The order that follows `last`, or the first one. */
export function orderAfter(last = "0"): string {
  const whole = /^-?\d+$/.test(last) ? BigInt(last) : BigInt(Math.floor(Number(last)));
  return String(whole + BigInt(STEP));
}

/** Compares as doubles, because Postman does. */
function isIncreasing(orders: readonly (string | undefined)[]): boolean {
  const numbers = orders.filter((order) => order !== undefined).map(Number);
  return numbers.every((number, i) => i === 0 || number > (numbers[i - 1] as number));
}

/** Returns `count` increasing orders between two others, with as few decimals as possible. */
function ordersBetween(
  lower: string | undefined,
  upper: string | undefined,
  count: number,
): string[] | undefined {
  if (upper === undefined) {
    const orders: string[] = [];
    while (orders.length < count) orders.push(orderAfter(orders.at(-1) ?? lower));
    return isIncreasing([lower, ...orders]) ? orders : undefined;
  }
  const high = Number(upper);
  const low = Number(lower ?? (high > count ? 0 : high - STEP * (count + 1)));
  if (low >= high) return undefined;
  const even = Array.from({ length: count }, (_, i) => low + ((high - low) / (count + 1)) * (i + 1));
  for (let decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
    const orders = even.map((order) => String(Number(order.toFixed(decimals))));
    if (isIncreasing([lower, ...orders, upper])) return orders;
  }
  return undefined;
}

/**
 * The fewest new orders, by index, that put the sibling at `at` between its neighbours. The others must be
 * sorted, with missing orders last. Applying the entries one at a time keeps the siblings sorted.
 */
export function ordersToPlace(orders: readonly (string | undefined)[], at: number): Map<number, string> {
  const renumber = (first: number, last: number): [number, string][] | undefined => {
    if (first < 0 || last >= orders.length || (first > 0 && orders[first - 1] === undefined))
      return undefined;
    return ordersBetween(orders[first - 1], orders[last + 1], last - first + 1)?.map((order, i) => [
      first + i,
      order,
    ]);
  };
  for (let reach = 0; reach < orders.length; reach++) {
    const found = renumber(at, at + reach)?.reverse() ?? renumber(at - reach, at);
    if (found) return new Map(found);
  }
  return new Map(renumber(0, orders.length - 1));
}
