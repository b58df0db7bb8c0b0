// What was assumed in order to read a file. Each front tells its user in its own way.
const listeners = new Set<(message: string) => void>();
const told = new Set<string>();

/** Where temporary copies came from, by path. Their user knows them by no other name. */
export const originsOfCopies = new Map<string, string>();

export function namingOrigins(message: string): string {
  return [...originsOfCopies].reduce((text, [path, origin]) => text.replaceAll(path, () => origin), message);
}

/** Hears of each guess once, as one line that names the file. Returns the function that stops that. */
export function onGuess(listener: (message: string) => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function reportGuess(message: string): void {
  if (listeners.size === 0 || told.has(message)) return;
  told.add(message);
  for (const listener of listeners) listener(namingOrigins(message));
}
