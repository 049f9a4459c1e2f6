// What both pages share. Text reaches the page only as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const node = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

let noticeTimer;
export function notify(text, seconds = 6) {
  Object.assign(byId("notice"), { textContent: text, hidden: false });
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (byId("notice").hidden = true), seconds * 1000);
}

export function showProgress(done, total, word) {
  Object.assign(byId("progress"), { max: Math.max(total, 1), value: done });
  byId("count").textContent = `${done} of ${total} ${word}`;
}

export async function request(name, body) {
  const writing = { method: "POST", headers: { "Content-Type": "application/json" } };
  let response;
  try {
    response = await fetch(`/api/${name}`, body ? { ...writing, body: JSON.stringify(body) } : {});
  } catch {
    throw new Error(`${body ? "Not saved: the" : "The"} command in the terminal has ended.`);
  }
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { stale: response.status === 409 });
  return answer;
}

// Runs the user's commands one after another, so that each sees the outcome of the one before.
export class Session {
  #queue = Promise.resolve();
  #actions = JSON.parse(sessionStorage.getItem("actions") ?? "[]"); // this tab's own, for undo

  constructor(reload) {
    this.reload = reload;
    addEventListener("focus", () => this.run(reload));
    this.#remember();
  }

  run(command) {
    this.#queue = this.#queue.then(command).catch(async (error) => {
      notify(error.message, 20);
      if (error.stale) await this.reload().catch(() => {});
    });
  }

  async decide(body) {
    const answer = await request("decide", body);
    this.#actions.push(answer.action);
    this.#remember();
    return answer;
  }

  async undo() {
    if (!this.#actions.length) return null;
    const forget = () => {
      this.#actions.pop();
      this.#remember();
    };
    try {
      const answer = await request("undo", { action: this.#actions.at(-1) });
      forget();
      return answer;
    } catch (error) {
      if (error.stale) forget();
      throw error;
    }
  }

  // Commands by key. A button with the same `data-key` does the same.
  bind(commands) {
    addEventListener("keydown", (event) => {
      const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
      const modified = event.altKey || ((event.ctrlKey || event.metaKey) && key !== "z");
      const forControl = event.target.matches("select") || (key === "Enter" && event.target.matches("button"));
      if (!Object.hasOwn(commands, key) || modified || forControl) return;
      if (document.querySelector("dialog[open]")) return;
      event.preventDefault();
      this.run(() => commands[key](event));
    });
    for (const button of document.querySelectorAll("button[data-key]")) {
      button.addEventListener("click", (event) => {
        button.blur();
        this.run(() => commands[button.dataset.key](event));
      });
    }
  }

  #remember() {
    sessionStorage.setItem("actions", JSON.stringify(this.#actions.slice(-1000)));
    byId("undo").disabled = !this.#actions.length;
  }
}

// The classes that hold every typed word, the closest first.
function matching(names, text) {
  const typed = text.trim().toLowerCase();
  const words = typed.split(/\s+/);
  const closeness = ([code, name]) => {
    const parts = `${code} ${name}`.toLowerCase().split(/[\s,-]+/);
    return 100 * (code === typed) + words.filter((word) => parts.includes(word)).length;
  };
  return Object.entries(names)
    .filter(([code, name]) => words.every((word) => `${code} ${name}`.toLowerCase().includes(word)))
    .sort((a, b) => closeness(b) - closeness(a) || a[0].localeCompare(b[0], "en", { numeric: true }));
}

// Asks for one of `names`, which maps codes to names. Resolves to null if the user gives up.
export function searchClass(names) {
  const input = element("input", { placeholder: "Code or name, as in: limit 70", "aria-label": "Class" });
  const list = element("ul");
  const dialog = element("dialog", { class: "search" }, input, list);
  let found, chosen;
  const row = ([code, name]) =>
    element("li", { onclick: () => dialog.close(code) }, element("b", {}, code), " ", name);
  const choose = (index) => {
    list.children[chosen]?.classList.remove("chosen");
    chosen = Math.max(0, Math.min(index, found.length - 1));
    list.children[chosen].classList.add("chosen");
    list.children[chosen].scrollIntoView({ block: "nearest" });
  };
  const search = () => {
    found = matching(names, input.value);
    list.replaceChildren(...(found.length ? found.map(row) : [element("li", {}, "No such class")]));
    choose(0);
  };
  input.addEventListener("input", search);
  input.addEventListener("keydown", (event) => {
    if (!["ArrowDown", "ArrowUp", "Enter"].includes(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.key !== "Enter") choose(chosen + (event.key === "ArrowDown" ? 1 : -1));
    else if (found.length) dialog.close(found[chosen][0]);
  });
  document.body.append(dialog);
  search();
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue || null);
    });
  });
}
