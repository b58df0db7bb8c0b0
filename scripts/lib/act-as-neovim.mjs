import { decodeMultiStream, encode } from "@msgpack/msgpack";

/**
 * Takes Neovim's end of the channel, which the neovim package cannot do. Returns a way to call the host.
 * @param {import("node:child_process").ChildProcessWithoutNullStreams} host
 * @returns {(method: string, params: object) => Promise<any>}
 */
export function actAsNeovim({ stdin, stdout }) {
  const [REQUEST, RESPONSE, NOTIFICATION] = [0, 1, 2];
  /** @type {AsyncIterator<any>} */
  const messages = decodeMultiStream(stdout);
  return async (method, params) => {
    stdin.write(encode([NOTIFICATION, "call", [1, method, JSON.stringify(params)]]));
    for (;;) {
      const { done, value: message } = await messages.next();
      if (done) throw new Error(`${method}: the host ended`);
      // The host's only request is nvim_get_api_info, of which it needs the channel's number.
      if (message[0] === REQUEST) stdin.write(encode([RESPONSE, message[1], null, [1, {}]]));
      else {
        const [, , [, [answer = "{}"]]] = message;
        const { result, error, question } = JSON.parse(Buffer.from(answer).toString());
        if (error || question) throw new Error(`${method}: ${JSON.stringify(error ?? question)}`);
        if (result) return result;
      }
    }
  };
}
