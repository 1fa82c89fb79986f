// Actions wait here, on the device, until the server has answered for each.
// Every one has a key, so the server carries it out once however often it is sent.

import { call, loggedIn, me, randomKey } from "./session.js";

export const changes = new EventTarget();

let waiting = [];
let turnedDown = [];
let sending = false;

const database = new Promise((resolve, reject) => {
  const opening = indexedDB.open("cmu-app", 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore("actions", { keyPath: "number", autoIncrement: true });
  opening.onsuccess = () => resolve(opening.result);
  opening.onerror = () => reject(opening.error);
});

/** Change the store, and wait until that is on disk. */
async function change(edit = () => {}) {
  const transaction = (await database).transaction("actions", "readwrite");
  const store = transaction.objectStore("actions");
  edit(store);
  const all = store.getAll();
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  // On a shared phone, what one person left unsent waits for their next login.
  const mine = all.result.filter((action) => action.person === me()?.id);
  waiting = mine.filter((action) => !action.refusal);
  turnedDown = mine.filter((action) => action.refusal);
}

/** What the server would not take, each with its `refusal`. It is kept until it is dismissed. */
export function refused() {
  return turnedDown;
}

export async function dismiss(action) {
  await change((store) => store.delete(action.number));
  changes.dispatchEvent(new Event("queued"));
}

export function unsent(alarm) {
  return waiting.filter((action) => alarm === undefined || action.alarm === alarm);
}

/** `fields` are those of the API's action, or `{ photo }`. */
export async function act(alarm, fields) {
  await change((store) => store.add({ alarm, person: me().id, fields: { key: randomKey(), ...fields } }));
  changes.dispatchEvent(new Event("queued"));
  send();
}

/** Send what waits, in order, and stop at the first that gets no answer. */
export async function send() {
  if (sending) return;
  sending = true;
  try {
    await change();
    while (waiting.length && loggedIn()) {
      const [first] = waiting;
      const answer = await answerTo(first);
      if (!answer) break;
      await change((store) => (answer.refusal ? store.put({ ...first, ...answer }) : store.delete(first.number)));
      changes.dispatchEvent(new Event("sent"));
    }
  } finally {
    sending = false;
    changes.dispatchEvent(new Event("queued"));
  }
}

async function answerTo({ alarm, fields }) {
  try {
    if (fields.photo) {
      const body = new FormData();
      body.append("key", fields.key);
      body.append("photo", new Blob([fields.photo]), "photo.jpg");
      await call(`alarms/${alarm}/photos/`, { body });
    } else {
      await call(`alarms/${alarm}/actions/`, { body: fields });
    }
  } catch (error) {
    return [400, 403, 404, 413].includes(error.status) ? { refusal: error.message || String(error.status) } : null;
  }
  return {};
}
