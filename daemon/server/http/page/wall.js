// Draws wall.json. Whatever comes from the daemon is set as text, never as markup.
const POLL_MS = 500;
const TIMEOUT_MS = 5000;
const RATE_WINDOW_MS = 5000;
// More would take the connections that the status needs.
const PARALLEL_PICTURES = 2;
const TILE_ASPECT = 1.15;
const MIN_TILE_WIDTH_PX = 140;
// The worst first, as the summary lists them.
const TONES = ["bad", "warn", "busy", "idle", "good"];

const wall = document.getElementById("wall");
const details = document.getElementById("details");
const tiles = new Map();
const waitingTiles = new Set();
let loadingCount = 0;

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function newElement(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function counted(count, one, many = `${one}s`) {
  return `${count} ${count === 1 ? one : many}`;
}

function toneOf({ state, reason, health }) {
  if (state === "disconnected" || state === "failed") return "bad";
  if (state === "starting" || state === "stopping") return reason ? "warn" : "busy";
  if (state === "manual") return "warn";
  if (state !== "on") return "idle";
  return reason || health === "failed" ? "warn" : "good";
}

class Tile {
  constructor() {
    this.element = document.getElementById("tile").content.firstElementChild.cloneNode(true);
    this.element.addEventListener("click", () => openDetails(this));
    this.samples = [];
    this.shownPicture = null;
  }

  part(name) {
    return this.element.querySelector(name);
  }

  // By the daemon's clock, so that a slow network does not bend the figure.
  measureRate(uptimeMs, frames) {
    const last = this.samples.at(-1);
    if (last && (uptimeMs < last.uptimeMs || frames < last.frames)) this.samples = [];
    this.samples.push({ uptimeMs, frames });
    while (this.samples.length > 2 && uptimeMs - this.samples[1].uptimeMs >= RATE_WINDOW_MS) {
      this.samples.shift();
    }
    const [first] = this.samples;
    const rate = (1000 * (frames - first.frames)) / (uptimeMs - first.uptimeMs);
    return Number.isFinite(rate) ? rate.toFixed(rate > 0 && rate < 10 ? 1 : 0) : "–";
  }

  update(panel, uptimeMs) {
    this.panel = panel;
    this.rate = `${this.measureRate(uptimeMs, panel.frames_presented)} fps`;
    this.element.className = `tile ${toneOf(panel)} ${panel.state === "on" ? "lit" : "dark"}`;
    this.element.title = [panel.name, panel.reason].filter(Boolean).join(": ");
    setText(this.part(".name"), panel.name);
    setText(this.part(".state"), panel.state);
    setText(this.part(".reason"), panel.reason);
    this.part(".reason").dataset.state = panel.state;
    setText(this.part(".rate"), this.rate);
    setText(this.part(".faults"), counted(panel.faults, "fault"));
    this.part(".faults").classList.toggle("some", panel.faults > 0);
    setText(this.part(".holder"), panel.holder?.name ?? "unclaimed");
    this.part(".holder").classList.toggle("some", Boolean(panel.holder));

    if (!panel.picture) {
      this.part("img").hidden = true;
      this.shownPicture = null;
    } else if (panel.picture !== this.shownPicture && !this.isLoading) {
      waitingTiles.add(this);
    }
  }

  // A picture's address changes with its pixels. The old one stays until the new one is whole.
  async loadPicture() {
    const { picture, name } = this.panel;
    if (!picture) return;
    const image = Object.assign(new Image(), { src: picture, alt: `The picture on ${name}` });
    const timer = setTimeout(() => image.removeAttribute("src"), TIMEOUT_MS);
    this.isLoading = true;
    const isWhole = await image.decode().then(() => true, () => false);
    this.isLoading = false;
    clearTimeout(timer);
    if (!isWhole || !this.panel.picture) return;
    image.classList.toggle("coarse", 2 * image.naturalWidth <= this.element.clientWidth);
    this.part("img").replaceWith(image);
    this.shownPicture = picture;
  }
}

async function loadWaitingPictures() {
  loadingCount++;
  for (const tile of waitingTiles) {
    if (waitingTiles.delete(tile)) await tile.loadPicture();
  }
  loadingCount--;
}

function showDetails({ panel, rate }) {
  const minutes = Math.floor(panel.lit_ms / 60000);
  const facts = {
    State: panel.state,
    Reason: panel.reason,
    Holder: panel.holder ? `${panel.holder.name} (pid ${panel.holder.pid})` : "",
    Health: panel.health,
    Faults: `${panel.faults}, with ${counted(panel.recoveries, "recovery", "recoveries")}`,
    Frames: `${rate}; ${panel.frames_presented} presented, ${panel.frames_dropped} dropped`,
    "Time lit": `${Math.floor(minutes / 60)} h ${minutes % 60} min`,
    Brightness: panel.brightness_max ? `${panel.brightness} of ${panel.brightness_max}` : "",
    Profile: [panel.profile, panel.description].filter(Boolean).join(": "),
    Picture: `${panel.width}×${panel.height}, ${panel.format}`,
    Bridge: `${panel.bridge} (${panel.simulated ? "simulated " : ""}${panel.driver})`,
    Link: `${panel.link} at ${panel.clock_hz / 1e6} MHz`,
  };
  const entries = Object.entries(facts).filter(([, text]) => text);
  const list = details.querySelector("dl");

  // In place where possible, so that selected text stays selected.
  if (list.children.length !== 2 * entries.length) {
    list.replaceChildren(...entries.flatMap(() => [newElement("dt", ""), newElement("dd", "")]));
  }
  entries.flat().forEach((text, index) => setText(list.children[index], text));
  setText(details.querySelector("h2"), panel.name);
}

function openDetails(tile) {
  details.dataset.panel = tile.panel.name;
  showDetails(tile);
  details.showModal();
}

// As many columns as ?columns= asks for, else the number that gives the largest tiles.
function arrange() {
  const { clientWidth: width, clientHeight: height } = wall;
  const size = (columns) =>
    Math.min(width / columns / TILE_ASPECT, height / Math.ceil(tiles.size / columns));
  const asked = Number.parseInt(new URLSearchParams(location.search).get("columns"), 10);
  let best = 1;

  for (let columns = 2; columns <= Math.min(tiles.size, width / MIN_TILE_WIDTH_PX); columns++) {
    if (size(columns) > size(best)) best = columns;
  }
  wall.style.setProperty("--columns", asked > 0 ? Math.min(asked, tiles.size) : best);
}

function showSummary({ host, panels }) {
  const groups = TONES.flatMap((tone) => {
    const states = panels.filter((panel) => toneOf(panel) === tone).map((panel) => panel.state);
    return [...new Set(states)].map((state) => {
      const count = states.filter((other) => other === state).length;
      const remark = tone === "warn" ? " with a warning" : "";
      return newElement("span", `${count} ${state}${remark}`, tone);
    });
  });
  const simulated = panels.filter((panel) => panel.simulated).length;
  const summary = document.getElementById("summary");

  if (summary.textContent !== groups.map((group) => group.textContent).join("")) {
    summary.replaceChildren(...groups);
  }
  setText(
    document.getElementById("host"),
    `${host}: ${counted(panels.length, "panel")}${simulated ? `, ${simulated} simulated` : ""}`,
  );
  document.title = `${host}: ${groups.map((group) => group.textContent).join(", ")}`;
}

function show(status) {
  const names = status.panels.map((panel) => panel.name);

  if (names.join() !== [...tiles.keys()].join()) {
    tiles.clear();
    waitingTiles.clear();
    for (const name of names) tiles.set(name, new Tile());
    wall.replaceChildren(...[...tiles.values()].map((tile) => tile.element));
    arrange();
  }
  for (const panel of status.panels) tiles.get(panel.name).update(panel, status.uptime_ms);
  showSummary(status);
  const chosen = details.open && tiles.get(details.dataset.panel);
  if (chosen) showDetails(chosen);
  else details.close();
  for (let count = loadingCount; count < PARALLEL_PICTURES; count++) loadWaitingPictures();
}

function showContact(hasContact) {
  const alarm = document.getElementById("alarm");

  if (!hasContact && alarm.hidden) {
    alarm.textContent = `No answer from paneld since ${new Date().toLocaleString()}`;
    document.title = "No answer from paneld";
  }
  alarm.hidden = hasContact;
  document.body.classList.toggle("stale", !hasContact);
}

async function fetchStatus() {
  const response = await fetch("wall.json", { signal: AbortSignal.timeout(TIMEOUT_MS) });
  return response.ok ? response.json() : null;
}

async function poll() {
  // A tab that nobody sees makes no work for the panels.
  const isSeen = !document.hidden;
  const status = isSeen ? await fetchStatus().catch(() => null) : null;

  setTimeout(poll, POLL_MS);
  if (isSeen) showContact(Boolean(status));
  if (status) show(status);
}

new ResizeObserver(arrange).observe(wall);
poll();
