// File names that are valid and distinct on Linux, macOS and Windows.

/** Leaves room for an extension within 143 bytes, the lowest limit of common file systems. */
const MAX_BYTES = 120;
const DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]|git~\d)(?= *(?:\.|$))/i;

/** Gives the same result for names that some file system treats as equal. */
export function caseFoldedName(name: string): string {
  return name
    .normalize("NFKD")
    .replace(/\p{Default_Ignorable_Code_Point}/gu, "")
    .toLowerCase()
    .toUpperCase()
    .normalize("NFKD");
}

function shortened(name: string): string {
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(MAX_BYTES));
  return name.slice(0, read);
}

/** Turns `name` into a valid file name that is not hidden. It is in NFC, as git on macOS stores names. */
export function portableName(name: string): string {
  const plain = name.normalize("NFC").replace(/[/\\:*?"<>|\p{Cc}\p{Cs}\p{Cn}\p{Cf}\p{Zl}\p{Zp}]/gu, "-");
  const trimmed = shortened(plain.trim()).replace(/[.\s]+$/, "");
  return trimmed.replace(/^\./, "-").replace(DEVICE, "$1-") || "untitled";
}

/** Returns the first of `name`, `name-1`, `name-2`, … that is not taken. */
export function freeName(name: string, isTaken: (candidate: string) => boolean): string {
  const base = portableName(name);
  let candidate = base;
  for (let nth = 1; isTaken(candidate); nth++) candidate = `${base}-${nth}`;
  return candidate;
}
