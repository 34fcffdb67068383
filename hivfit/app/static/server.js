// Questions to hivfit, which runs on this computer.
import { locale, say, setup } from "./page.js";

export async function request(path, body) {
  const isJson = body && !(body instanceof FormData);
  const headers = { "X-Hivfit-Token": setup.token, ...(isJson && { "Content-Type": "application/json" }) };
  const sent = { method: body ? "POST" : "GET", headers, body: isJson ? JSON.stringify(body) : body };
  const response = await fetch(`/api/${path}?lang=${locale}`, sent).catch(() => {
    throw new Error(say("unreachable"));
  });
  if (response.ok) return response;
  const { error, controls } = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Error(error), { controls });
}

export const ask = async (path, body) => (await request(path, body)).json();

// Numbers a view's questions, so that only the newest is ever shown and the server can drop the others.
export class Newest {
  tab = crypto.randomUUID();
  serial = 0;

  // Returns what to send with the question, and a test of whether it is still the newest.
  next() {
    const serial = ++this.serial;
    return { turn: { tab: this.tab, serial }, isNewest: () => serial === this.serial };
  }
}

export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
