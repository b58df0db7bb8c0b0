type ErrorCode =
  | "syntax"
  | "file"
  | "format"
  | "conflict"
  | "variable"
  | "request"
  | "auth"
  | "network"
  /** The server answered, but refused a protocol upgrade. */
  | "refused"
  | "timeout"
  | "cancelled"
  | "script"
  | "usage"
  | "internal";

/** A failure that the user can act on. The message is one line: the cause, then the remedy. */
export class PerseusError extends Error {
  /** Node's code for a network error, such as ECONNREFUSED. */
  systemCode?: string;

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** Zero-based. */
    readonly line?: number,
  ) {
    super(message);
  }
}

/** A mistake on a zero-based line of the text being read. */
export function syntaxError(line: number, message: string): PerseusError {
  return new PerseusError("syntax", `Line ${line + 1}: ${message}`, line);
}

/** An error as plain data, for RPC, history and reports. */
export interface Failure {
  code: ErrorCode;
  message: string;
  line?: number;
  systemCode?: string;
}

export function messageOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.replace(/\s+/g, (blanks) => (/[\r\n]/.test(blanks) ? " " : blanks)).trim();
}

export function toFailure(error: unknown): Failure {
  if (error instanceof PerseusError)
    return { code: error.code, message: messageOf(error), line: error.line, systemCode: error.systemCode };

  return { code: "internal", message: `Unexpected error: ${messageOf(error)}` };
}

/** The `code` of a Node error, or "". */
export function systemCode(error: unknown): string {
  return error instanceof Object && "code" in error ? String(error.code) : "";
}

const FILE_REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such file or folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EISDIR: "it is a folder",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "there is no room for a file of that size",
};

export function readOnlyError(path: string): PerseusError {
  return new PerseusError("file", `Cannot write ${path}: it is read-only. Make it writable first.`);
}

export function fileError(action: "read" | "write", path: string, error: unknown): PerseusError {
  if (error instanceof PerseusError) return error;
  const reason = FILE_REASONS[systemCode(error)] ?? messageOf(error);
  return new PerseusError("file", `Cannot ${action} ${path}: ${reason}.`);
}

/** A mistake on a zero-based line of a file. */
export function formatError(path: string, line: number, message: string): PerseusError {
  return new PerseusError("format", `${path}:${line + 1}: ${message}`, line);
}
