// Performs a WebSocket request: sends the handshake like an HTTP request, then exchanges messages.

import { PerseusError, toFailure } from "../../base/errors";
import { notifier } from "../../wire/http/transmit";
import { Handshaker } from "../../wire/websocket/handshake";
import { asHandshake } from "../../wire/websocket/headers";
import { socketSettingsOf } from "../../wire/websocket/settings";
import { describeRequest, type Exchange } from "../exchange/exchange";
import { perform } from "../http/perform";
import { Conversation } from "./conversation";
import { outboundOf } from "./outbound";
import type { Perform } from "./perform";
import { TranscriptRecorder } from "./recorder";

function refusalError({ response }: Exchange): PerseusError {
  const status = response?.status ?? 0;
  let remedy = "Check that the URL is that of a WebSocket, and that any proxy passes upgrades on";
  if (status === 401 || status === 403) remedy = "Check the auth, and whether it wants an Origin header";
  else if (status >= 300 && status < 400) remedy = "Use the URL that it names, or set followRedirects=true";
  else if (status === 429 || status >= 500) remedy = "Send again later, or check the server's log";
  const answer = `${status} ${response?.statusText ?? ""}`.trim();
  return new PerseusError("refused", `The server refused the WebSocket with ${answer}. ${remedy}.`);
}

export const performWebSocket: Perform = async (resolved, session, exchange, signal, observer, job) => {
  const { replies, subprotocols } = socketSettingsOf(resolved.request.settings);
  const firstMessages = await outboundOf(resolved);
  const outgoing = asHandshake(resolved.outgoing, subprotocols, notifier(exchange.notices));
  const handshaker = new Handshaker();
  const begun = performance.now();
  const sent = await perform({ ...resolved, outgoing }, session, exchange, signal, {}, handshaker.transmit);
  try {
    if (handshaker.sent) exchange.request = describeRequest(handshaker.sent);
    if (exchange.failure) return sent;
    const { accepted } = handshaker;
    if (!accepted || !exchange.response) throw refusalError(exchange);

    const opened = performance.now();
    const recorder = new TranscriptRecorder(exchange, observer, { protocol: "websocket" });
    recorder.open(exchange.response);
    const limits = observer.onSocket ? undefined : { replies, timeout: resolved.settings.timeout };
    const conversation = new Conversation(accepted, recorder, limits);
    conversation.send(firstMessages);
    observer.onSocket?.({
      job,
      session: { scopes: { ...session.scopes }, environmentName: session.environmentName },
      feed(messages, secrets) {
        exchange.secrets.push(...secrets.filter((secret) => !exchange.secrets.includes(secret)));
        if (!accepted.isOpen)
          throw new PerseusError("network", "The WebSocket has closed. Send again to open a new one.");
        conversation.send(messages);
      },
    });
    await conversation.run(signal).finally(() => {
      exchange.phases = exchange.phases.filter(([name]) => name !== "Download");
      exchange.phases.push(["Open", performance.now() - opened]);
      exchange.totalMs = performance.now() - begun;
    });
  } catch (error) {
    exchange.failure = toFailure(error);
  } finally {
    handshaker.end();
  }
  return sent;
};
