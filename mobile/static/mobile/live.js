// The live feed, used only as a nudge to ask the API again. Without it the app still polls.

const RETRY_MS = 5000;
const LOGIN_ENDED = 4401;

export const news = new EventTarget();
/** How well each station is heard, by code: live, behind, cut-off, silent or none. */
export const links = new Map();

let socket, retry;

/** Hear of alarms and, if `yard` is a station's code, of its relays. */
export function listen(yard) {
  const url = `${location.origin.replace("http", "ws")}/ws/screens/${yard ? `?yard=${encodeURIComponent(yard)}` : ""}`;
  if (socket?.url === url && socket.readyState <= WebSocket.OPEN) return;
  hush();
  socket = new WebSocket(url);
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    for (const box of message.boxes ?? []) links.set(box.code, box.link);
    if (message.type !== "beat") news.dispatchEvent(new Event("news"));
  };
  socket.onclose = ({ code }) => {
    links.clear();
    retry = setTimeout(() => listen(yard), RETRY_MS);
    news.dispatchEvent(new Event(code === LOGIN_ENDED ? "refused" : "news"));
  };
}

export function hush() {
  clearTimeout(retry);
  if (socket) {
    socket.onclose = socket.onmessage = null;
    socket.close();
  }
  socket = undefined;
}
