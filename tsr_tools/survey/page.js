import { Session, byId, element, notify, request, searchClass, showProgress } from "/review.js";
import { MapView } from "/map.js";

const MARKS = { open: "", accepted: "✓", rejected: "✕" };
const COMPASS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

let entries = [];
let names = {};
let chosenId = null;

const session = new Session(reload);
const map = new MapView(
  (id) => session.run(() => choose(id)),
  ([latitude, longitude]) => session.run(() => change({ latitude, longitude, moved: true })),
);

const chosen = () => entries.find((entry) => entry.id === chosenId);
const passesFilter = (entry) => ["", entry.status, entry.decision].includes(byId("filter").value);
const listed = () => entries.filter((entry) => passesFilter(entry) || entry.id === chosenId);

async function reload() {
  const state = await request("state");
  ({ entries, names } = state);
  byId("source").textContent = state.map;
  chosenId ??= firstOpen(listed());
  draw();
}

function firstOpen(candidates) {
  return (candidates.find((entry) => entry.decision === "open") ?? candidates[0])?.id;
}

function choose(id) {
  chosenId = id;
  map.moving = false;
  draw();
}

function step(by) {
  const shown = listed();
  choose(shown[shown.indexOf(chosen()) + by]?.id ?? chosenId);
}

async function change(fields) {
  const entry = chosen();
  if (!entry) return;
  const { decision: verdict, label, latitude, longitude, moved } = entry;
  const choice = { verdict, label, latitude, longitude, moved, ...fields };
  map.moving = false;
  await session.decide({ id: entry.id, seen: entry.revision, choice });
  await reload();
}

async function judge(verdict) {
  if (verdict === "accepted" && chosen()?.label === "unknown") {
    return notify("Give the sign a label before you accept it.");
  }
  await change({ verdict });
  const shown = listed();
  const after = shown.indexOf(chosen()) + 1;
  const next = [...shown.slice(after), ...shown].find((entry) => entry.decision === "open");
  choose(next?.id ?? chosenId);
}

function draw() {
  const entry = chosen();
  showProgress(entries.filter((each) => each.decision !== "open").length, entries.length, "decided");
  byId("list").replaceChildren(...listed().map(row));
  byId("list").querySelector(".chosen")?.scrollIntoView({ block: "nearest" });
  byId("details").hidden = !entry;
  byId("empty").hidden = Boolean(entry);
  if (entry) describe(entry);
  map.show(entries, entry);
}

function row(entry) {
  const classes = `${entry.decision} ${entry.id === chosenId ? "chosen" : ""}`;
  return element(
    "li",
    { class: classes, onclick: () => session.run(() => choose(entry.id)) },
    element("b", {}, entry.label),
    element("span", { class: `spacer ${entry.status}` }, entry.status),
    element("span", { title: entry.decision }, MARKS[entry.decision]),
  );
}

function describe(entry) {
  byId("title").replaceChildren(entry.label, " ", element("span", { class: "quiet" }, names[entry.label] ?? "not read"));
  const photo = `/api/photo?id=${entry.id}`;
  if (byId("photo").getAttribute("src") !== photo) byId("photo").src = photo;
  Object.assign(byId("status"), { textContent: `${entry.status}.`, className: entry.status });
  byId("reason").textContent = entry.reason;
  const facts = {
    Decision: entry.decision,
    Road: entry.way_id === null ? "none" : `${entry.road} (way ${entry.way_id})`,
    Side: `${entry.side}, going ${COMPASS[Math.round((entry.direction + 180) / 45) % 8]}`,
    Place: `${entry.latitude.toFixed(6)}, ${entry.longitude.toFixed(6)} ${entry.moved ? "(moved)" : `± ${entry.sigma} m`}`,
    Plates: entry.plates.map((plate) => `${plate.label} (${plate.meaning})`).join(", "),
    Display: entry.variable ? "LED, variable" : "",
    "Also read as": entry.other_labels.join(", "),
    Passes: `${entry.passes}${entry.date ? `, the last on ${entry.date}` : ""}`,
    Runs: entry.runs.join(", "),
  };
  const known = Object.entries(facts).filter(([, value]) => value);
  byId("facts").replaceChildren(...known.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
}

session.bind({
  a: () => judge("accepted"),
  r: () => judge("rejected"),
  async l() {
    const label = chosen() && (await searchClass(names));
    if (label) await change({ label });
  },
  m() {
    map.moving = Boolean(chosen()) && !map.moving;
    if (map.moving) notify("Click on the map where the sign stands.", 3);
  },
  async z() {
    const answer = await session.undo();
    chosenId = answer?.items[0] ?? chosenId;
    await reload();
  },
  e: async () => notify((await request("export", {})).text, 12),
  Escape: () => (map.moving = false),
  ArrowDown: () => step(1),
  ArrowUp: () => step(-1),
  "+": () => map.zoom(0.5),
  "-": () => map.zoom(2),
});
byId("filter").addEventListener("change", (event) => {
  event.target.blur();
  session.run(() => choose(firstOpen(entries.filter(passesFilter))));
});
session.run(reload);
