// Requests to the server. Every path starts from the page's own address, which holds the token.

// The server's reasons for not doing something, as lines of text.
export class Refusal extends Error {
  constructor(lines, { isLost = false } = {}) {
    super(lines.join("\n"));
    this.lines = lines;
    this.isLost = isLost;
  }
}

export const get = path => send(path, { method: "GET" });
export const put = (path, file) => send(path, { method: "PUT", body: file });

// With `keepalive`, a request goes through even if the tab is closed. Browsers refuse that to a large one.
export function post(path, body = {}, { keepalive = false } = {}) {
  const MOST_BYTES_KEPT_ALIVE = 60_000;
  const sent = JSON.stringify(body);
  const isSmall = new Blob([sent]).size <= MOST_BYTES_KEPT_ALIVE;
  return send(path, { method: "POST", body: sent, keepalive: keepalive && isSmall });
}

export const encodePath = path => path.split("/").map(encodeURIComponent).join("/");

async function send(path, options) {
  let response, answer;
  try {
    response = await fetch(path, options);
    answer = await response.json();
  } catch {
    throw new Refusal(["The workbench has stopped, so this was not done."], { isLost: true });
  }
  if (!response.ok) throw new Refusal(answer.errors, { isLost: response.status === 403 });
  return answer;
}
