/** Node would fire a timer with a longer delay immediately. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** For a limit that a user sets, where 0 means none. */
export function timer(onTimeout: () => void, ms: number): NodeJS.Timeout | undefined {
  return ms > 0 ? setTimeout(onTimeout, Math.min(ms, MAX_TIMER_MS)) : undefined;
}
