import { startServer } from "./server";

/** A provider whose token endpoint gives each of `errors`, and then a token. Any other path echoes Authorization. */
export async function deviceProvider(errors = [], start = {}) {
  const server = await startServer(({ url, headers }, response) => {
    const reply = (status, body) => response.writeHead(status).end(JSON.stringify(body));
    if (url === "/device") {
      const codes = { device_code: "device-secret", user_code: "WDJB-MJHT" };
      return reply(200, { ...codes, verification_uri: `${server.url}/enter`, interval: 0.1, ...start });
    }
    if (url !== "/token") return response.end(headers.authorization);
    const error = errors.shift();
    reply(error ? 400 : 200, error ? { error } : { access_token: "device-token" });
  });
  const rows = `grant_type=device_code\nclientId=me\nscope=a\ndeviceAuthUrl=${server.url}/device\naccessTokenUrl=${server.url}/token`;
  return { ...server, request: `${server.url}/api\n[Auth: oauth2]\n${rows}` };
}
