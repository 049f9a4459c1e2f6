import { Session, byId, element, notify, request, searchClass, showProgress } from "/review.js";

let batch = null;
let names = {};
let crops = new Map(); // by id: the batch, and the other crops of its tracks
let tracks = new Map();
let picks = []; // in the order of the grid, each with its figure
let current = null;
let chosen = new Set();
let wholeTrack = false;
let lastLabel = null;

const session = new Session(reload);
const labelOf = (pick) => crops.get(pick.id).label;
const isOpen = (pick) => labelOf(pick) === null;
const picture = (id) => element("img", { src: `/api/crop?id=${id}`, loading: "lazy", alt: "" });
const named = (label) => [label, " ", element("span", { class: "quiet" }, names[label] ?? "")];

function grouped(items, key) {
  const groups = new Map();
  for (const item of items) groups.get(key(item))?.push(item) ?? groups.set(key(item), [item]);
  return groups;
}

async function reload() {
  const state = await request("state");
  names = state.names;
  crops = new Map(state.crops.map((crop) => [crop.id, crop]));
  tracks = grouped(state.crops, (crop) => crop.track);
  if (state.batch !== batch) {
    batch = state.batch;
    layOut(state.picks);
    choose(picks.find(isOpen) ?? picks[0]);
  }
  draw();
}

function layOut(batchPicks) {
  const byTrack = (a, b) => crops.get(a.id).track - crops.get(b.id).track;
  const groups = [...grouped(batchPicks.sort(byTrack), (pick) => pick.proposed)];
  groups.sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
  picks = groups.flatMap(([, members]) => members);
  for (const pick of picks) {
    const onclick = (event) => session.run(() => choose(pick, event));
    const ondblclick = () => session.run(showFrame);
    pick.figure = element("figure", { "data-id": pick.id, onclick, ondblclick }, picture(pick.id), element("figcaption"));
  }
  byId("groups").replaceChildren(...groups.map(([label, members]) => {
    const onclick = (event) => {
      event.target.blur();
      session.run(() => acceptGroup(label));
    };
    return element(
      "section",
      { "data-label": label },
      element(
        "header",
        {},
        element("h2", { title: names[label] }, ...named(label)),
        element("button", { onclick, title: "Accept the rest of this group" }, "✓"),
      ),
      element("div", { class: "grid" }, ...members.map((pick) => pick.figure)),
    );
  }));
}

function choose(pick, event = {}) {
  if (event.shiftKey && event.type === "click") {
    const [from, to] = [picks.indexOf(current), picks.indexOf(pick)].sort((a, b) => a - b);
    chosen = new Set([...chosen, ...picks.slice(from, to + 1)]);
  } else if (event.ctrlKey || event.metaKey) {
    if (chosen.size > 1 && chosen.delete(pick)) pick = [...chosen].at(-1);
    chosen.add(pick);
  } else {
    chosen = new Set(event.shiftKey ? [...chosen, pick] : [pick]);
  }
  current = pick;
  pick.figure.scrollIntoView({ block: "nearest" });
  draw();
}

function stepRow(direction, event) {
  const { offsetTop: top, offsetLeft: left } = current.figure;
  const beyond = picks.filter((pick) => (pick.figure.offsetTop - top) * direction > 0);
  const cost = ({ figure }) => 1000 * Math.abs(figure.offsetTop - top) + Math.abs(figure.offsetLeft - left);
  choose(beyond.sort((a, b) => cost(a) - cost(b))[0] ?? current, event);
}

// Labels the picks as `labelFor` says. Of a whole track, `onlyOpen` spares what is labelled.
async function label(targets, labelFor, onlyOpen = false) {
  const labels = new Map();
  for (const pick of targets) {
    const own = crops.get(pick.id);
    for (const crop of wholeTrack ? tracks.get(own.track) : [own]) {
      if (onlyOpen && crop.label !== null) continue;
      labels.set(crop.id, { crop: crop.id, seen: crop.revision, label: labelFor(pick) });
    }
  }
  if (!labels.size) return;
  take(await session.decide({ labels: [...labels.values()] }));
  lastLabel = labelFor(targets.at(-1));
  const next = [...picks.slice(picks.indexOf(targets.at(-1))), ...picks].find(isOpen);
  if (!next) notify("The batch is labelled. Next: tsr label retrain", 15);
  choose(next ?? current);
}

function take(answer) {
  for (const crop of answer.crops) Object.assign(crops.get(crop.id) ?? {}, crop);
}

const labelChosen = (labelFor) => label(picks.filter((pick) => chosen.has(pick)), labelFor);
const acceptGroup = (proposed) =>
  label(picks.filter((pick) => pick.proposed === proposed && isOpen(pick)), () => proposed, true);

function draw() {
  showProgress(picks.filter((pick) => !isOpen(pick)).length, picks.length, `labelled in batch ${batch}`);
  for (const pick of picks) {
    const given = labelOf(pick);
    const state = given === null ? "" : given === "unsure" ? given : given === pick.proposed ? "agreed" : "corrected";
    const [classes, caption] = [`${state} ${chosen.has(pick) ? "chosen" : ""}`, given ?? `${Math.round(100 * pick.confidence)} %`];
    if (pick.figure.className !== classes) pick.figure.className = classes;
    if (pick.figure.lastChild.textContent !== caption) pick.figure.lastChild.textContent = caption;
  }
  const open = new Set(picks.filter(isOpen).map((pick) => pick.proposed));
  for (const section of byId("groups").children) section.querySelector("button").disabled = !open.has(section.dataset.label);
  byId("whole").setAttribute("aria-pressed", wholeTrack);
  Object.assign(byId("again"), { disabled: !lastLabel, title: lastLabel ?? "" });
  describe(crops.get(current.id));
}

function describe(crop) {
  byId("title").replaceChildren(...named(crop.label ?? current.proposed));
  const [x1, y1, x2, y2] = crop.box.map(Math.round);
  const origin = `${x2 - x1} × ${y2 - y1} px · frame ${crop.number} of ${crop.source.split("/").at(-1)}`;
  Object.assign(byId("origin"), { textContent: origin, title: crop.source });
  if (byId("large").dataset.id === String(crop.id)) return;
  byId("large").dataset.id = crop.id;
  byId("large").src = `/api/crop?id=${crop.id}`;
  const track = tracks.get(crop.track);
  byId("track-size").textContent = `Its track has ${track.length} crop${track.length > 1 ? "s" : ""}`;
  byId("track").replaceChildren(...track.map((each) => picture(each.id)));
}

async function showFrame() {
  const { frame, box: [x1, y1, x2, y2] } = crops.get(current.id);
  const image = Object.assign(new Image(), { src: `/api/frame?id=${frame}` });
  await image.decode();
  const size = { width: image.naturalWidth, height: image.naturalHeight };
  byId("frame-view").setAttribute("viewBox", `0 0 ${size.width} ${size.height}`);
  byId("frame-view").replaceChildren(
    element("svg:image", { href: image.src, ...size }),
    element("svg:rect", { x: x1 - 3, y: y1 - 3, width: x2 - x1 + 6, height: y2 - y1 + 6 }),
  );
  byId("frame").showModal();
}

session.bind({
  a: () => labelChosen((pick) => pick.proposed),
  n: () => labelChosen(() => "background"),
  o: () => labelChosen(() => "unknown"),
  u: () => labelChosen(() => "unsure"),
  r: () => lastLabel && labelChosen(() => lastLabel),
  g: () => acceptGroup(current.proposed),
  f: showFrame,
  b: () => byId("bright").setAttribute("aria-pressed", document.body.classList.toggle("bright")),
  async l() {
    const found = await searchClass(names);
    if (found) await labelChosen(() => found);
  },
  t() {
    wholeTrack = !wholeTrack;
    draw();
  },
  async z() {
    const answer = await session.undo();
    if (!answer) return;
    take(answer);
    choose(picks.find((pick) => answer.crops.some((crop) => crop.id === pick.id)) ?? current);
  },
  ArrowLeft: (event) => choose(picks[picks.indexOf(current) - 1] ?? current, event),
  ArrowRight: (event) => choose(picks[picks.indexOf(current) + 1] ?? current, event),
  ArrowUp: (event) => stepRow(-1, event),
  ArrowDown: (event) => stepRow(1, event),
});
byId("frame").addEventListener("click", () => byId("frame").close());
byId("frame").addEventListener("keydown", (event) => {
  if (event.key.toLowerCase() !== "f") return;
  event.stopPropagation();
  byId("frame").close();
});
session.run(reload);
