// Runs tasks in parallel, and yields their items in the order of a sequential run.

/** `lane` is a number below `concurrency` that no other running task has. */
export type ParallelTask<T> = (lane: number) => AsyncIterable<T>;

interface ParallelLimits<T> {
  concurrency: number;
  /** While the buffered items weigh more than this, only the earliest task continues. */
  capacity: number;
  weigh(item: T): number;
  /** The weight of a task itself, which counts until all of its items have been yielded. */
  taskWeight: number;
  /** Called when the consumer stops early. The tasks should then end soon. */
  onAbandoned(): void;
  /** Called for each buffered item that will never be yielded. */
  drop(item: T): void;
}

interface StartedTask<T> {
  items: { item: T; weight: number }[];
  isDone: boolean;
}

/** If a task throws, the generator throws at once. */
export async function* runInParallel<T>(
  tasks: Iterator<ParallelTask<T>>,
  limits: ParallelLimits<T>,
): AsyncGenerator<T> {
  const { concurrency, capacity, taskWeight } = limits;
  const queue: StartedTask<T>[] = [];
  let bufferedWeight = 0;
  let busyLanes = concurrency;
  let isOver = false;
  let failure: { error: unknown } | undefined;

  const waiting = new Set<() => void>();
  const notify = (): void => {
    for (const check of waiting) check();
  };
  const until = (holds: () => boolean): Promise<void> =>
    new Promise((resolve) => {
      const check = (): void => {
        if (!holds()) return;
        waiting.delete(check);
        resolve();
      };
      waiting.add(check);
      check();
    });

  async function work(lane: number): Promise<void> {
    for (;;) {
      await until(() => isOver || bufferedWeight < capacity || queue.length === 0);
      const next = isOver ? undefined : tasks.next();
      if (!next || next.done) return;
      const own: StartedTask<T> = { items: [], isDone: false };
      queue.push(own);
      bufferedWeight += taskWeight;
      for await (const item of next.value(lane)) {
        const weight = limits.weigh(item);
        own.items.push({ item, weight });
        bufferedWeight += weight;
        notify();
        await until(
          () => isOver || bufferedWeight < capacity || (queue[0] === own && own.items.length === 0),
        );
        if (isOver) break;
      }
      own.isDone = true;
      notify();
    }
  }

  const lanes = Array.from({ length: concurrency }, (_, lane) =>
    work(lane)
      .catch((error) => {
        failure ??= { error };
      })
      .finally(() => {
        busyLanes -= 1;
        notify();
      }),
  );
  const canAdvance = ([first]: StartedTask<T>[]): boolean =>
    first ? first.items.length > 0 || first.isDone : busyLanes === 0;
  try {
    for (;;) {
      await until(() => failure !== undefined || canAdvance(queue));
      if (failure) throw failure.error;
      const first = queue[0];
      if (!first) return;
      const entry = first.items.shift();
      if (entry) yield entry.item;
      else queue.shift();
      bufferedWeight -= entry?.weight ?? taskWeight;
      notify();
    }
  } finally {
    isOver = true;
    if (busyLanes > 0) limits.onAbandoned();
    notify();
    await Promise.all(lanes);
    for (const { items } of queue) for (const { item } of items) limits.drop(item);
  }
}
