// What was assumed in order to read a file. Each front tells its user in its own way.
const listeners = new Set<(message: string) => void>();
const told = new Set<string>();

/** Hears of each guess once, as one line that names the file. Returns the function that stops that. */
export function onGuess(listener: (message: string) => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function reportGuess(message: string): void {
  if (listeners.size === 0 || told.has(message)) return;
  told.add(message);
  for (const listener of listeners) listener(message);
}
