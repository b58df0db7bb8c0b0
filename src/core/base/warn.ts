/** Warns the user of an assumption, such as a guessed encoding. */
export type Warn = (message: string) => void;

/** A file is read many times, and one message about it is enough. */
export function warningOnce(warn: Warn): Warn {
  const shown = new Set<string>();
  return (message) => {
    if (!shown.has(message)) warn(message);
    shown.add(message);
  };
}
