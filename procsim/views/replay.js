// The player. It uses no ids and no globals, so any number of copies can share a page.
(() => {
  "use strict";
  const WIDTH = 860, LANE = 820, TAIL = 190, HEAD = 510, SERVERS = 548, PITCH = 33, GAP = 8;
  const QUEUE_SHOWN = 10, PER_ROW = 8, SLOTS_SHOWN = 24, GLIDE_MS = 300, KINDS_SHOWN = 12;
  const COLOURS = ["#2f74c0", "#c2500f", "#22834b", "#8b55c5", "#c23a7c", "#0e8088", "#85701a", "#68727f"];
  const SPEEDS = [0.25, 0.5, 1, 2, 4, 8, 16, 64];

  function add(parent, node, attributes = {}, text = "") {
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }
  const html = (parent, tag, ...rest) => add(parent, document.createElement(tag), ...rest);
  const svg = (parent, tag, ...rest) =>
    add(parent, document.createElementNS("http://www.w3.org/2000/svg", tag), ...rest);
  const write = (node, text) => { if (node.textContent !== text) node.textContent = text; };
  const cut = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "\u2026" : text);
  const figure = (value) => String(Math.abs(value) >= 1000 ? Math.round(value) : +value.toPrecision(3));
  const move = (node, [x, y]) => { node.style.transform = `translate(${x}px, ${y}px)`; };

  // A series' value at a time. Null stands for infinity.
  function valueAt(points, time, sloping = false) {
    const next = points.findIndex((point) => point[0] > time);
    const [since, value] = points[next < 0 ? points.length - 1 : Math.max(next - 1, 0)];
    if (!sloping || next < 1) return value ?? Infinity;
    return value + ((points[next][1] - value) * (time - since)) / (points[next][0] - since);
  }

  function slotShape(parent, state) {
    const slot = svg(parent, "g", { class: "psr-slot", "data-state": state });
    svg(slot, "rect", { x: -15, y: -15, width: 30, height: 30, rx: 5 });
    svg(slot, "path", { d: "M-7-7L7 7M-7 7L7-7" });
    return slot;
  }

  // One station's strip: its name, its queue, and then its servers or its contents.
  class Lane {
    constructor(parent, station, top) {
      Object.assign(this, { station, y: top + 24, seats: [] });
      const { kind, name } = station, y = this.y;
      const most = kind === "resource" ? Math.max(...station.capacity.map((p) => p[1] ?? Infinity)) : 0;
      const count = Math.min(Math.max(most, station.mostHeld), SLOTS_SHOWN);
      const rows = Math.max(1, Math.ceil(count / PER_ROW));
      this.height = 29 + rows * PITCH;
      const group = svg(parent, "g", { class: "psr-station", "data-name": name });
      svg(group, "rect", { class: "psr-lane", y: top, width: LANE, height: this.height, rx: 8 });
      svg(svg(group, "text", { class: "psr-name", x: 12, y }, cut(name, 16)), "title", {}, name);
      const below = top + this.height - 11;
      const caption = (attributes, text) => svg(group, "text", { class: "psr-faint", ...attributes }, text);
      caption({ x: 12, y: y + 18 }, station.about ?? kind);
      if (kind === "state") {
        this.value = svg(group, "text", { class: "psr-name psr-value", x: TAIL + 4, y: y + 7 });
        return;
      }
      this.more = svg(group, "text", { class: "psr-more", x: TAIL - 2, y, "text-anchor": "end" });
      this.waiting = caption({ class: "psr-faint psr-waiting", x: HEAD + 19, y: y + 27, "text-anchor": "end" });
      if (kind === "elsewhere") return;
      svg(group, "path", { class: "psr-line", d: `M${TAIL + 4} ${y - 17}H${HEAD + 19}v34H${TAIL + 4}` });
      this.status = caption({ class: "psr-faint psr-status", x: SERVERS - 3, y: below });
      if (kind === "resource") {
        this.slots = Array.from({ length: count }, () => slotShape(group, "free"));
        this.slots.forEach((slot, index) => move(slot, this.seat(index)));
        return;
      }
      const box = { x: SERVERS - 3, y: y - 15, width: PER_ROW * PITCH - 3, height: 30, rx: 5 };
      this.level = svg(group, "rect", { class: "psr-level", ...box });
      svg(group, "rect", { class: "psr-line", ...box });
      this.full = station.room ?? Math.max(1, ...station.value.map((point) => point[1]));
    }

    seat(index) {
      return [SERVERS + 12 + (index % PER_ROW) * PITCH, this.y + Math.floor(index / PER_ROW) * PITCH];
    }

    // Draw all but the entities, and return a [stay, position] for each of those that fit.
    draw(time, stays) {
      const { kind, value, room, shuffled } = this.station;
      if (kind === "state") {
        write(this.value, valueAt(value, time));
        return [];
      }
      const queue = stays.filter((stay) => stay.stage !== "served");
      const placed = queue.slice(0, QUEUE_SHOWN).map((stay, place) => [stay, [HEAD - place * PITCH, this.y]]);
      write(this.more, queue.length > QUEUE_SHOWN ? `+${queue.length - QUEUE_SHOWN}` : "");
      const words = kind === "elsewhere" ? "here" : shuffled ? "waiting, taken at random" : "waiting";
      write(this.waiting, `${queue.length} ${words}`);
      if (kind === "resource") {
        placed.push(...this.drawServers(time, stays.filter((stay) => stay.stage === "served")));
      } else if (this.level) {
        const level = valueAt(value, time, kind === "tank");
        this.level.setAttribute("width", Math.max(0, Math.min(1, level / this.full)) * (PER_ROW * PITCH - 3));
        write(this.status, `holds ${figure(level)}${room === null ? "" : ` of ${figure(room)}`}`);
      }
      return placed;
    }

    drawServers(time, holders) {
      // Holders keep their seats, and newcomers take the first that are empty.
      const present = new Set(holders), placed = [];
      const seats = (this.seats = this.slots.map((_, i) => (present.has(this.seats[i]) ? this.seats[i] : null)));
      for (const stay of holders) {
        let lacking = stay.units - seats.filter((holder) => holder === stay).length;
        while (lacking-- > 0 && seats.includes(null)) seats[seats.indexOf(null)] = stay;
        if (seats.includes(stay)) placed.push([stay, this.seat(seats.indexOf(stay))]);
      }
      const capacity = valueAt(this.station.capacity, time);
      const down = valueAt(this.station.broken, time), broken = Math.min(down, capacity);
      const held = holders.reduce((sum, stay) => sum + stay.units, 0);
      let free = broken === capacity ? 0 : capacity - broken - held, crossed = broken;
      this.slots.forEach((slot, i) => {
        slot.dataset.state = seats[i] ? "busy" : free-- > 0 ? "free" : crossed-- > 0 ? "broken" : "off";
      });
      const status = [
        capacity === Infinity ? `${held} in use` : capacity || held ? `${held} of ${capacity} in use` : "off duty",
      ];
      if (this.station.about === "batch") status[0] = `${held} being served`;
      if (down) status.push(broken === capacity ? "broken down" : `${broken} broken down`);
      if (holders.length > placed.length) status.push(`${holders.length - placed.length} not drawn`);
      write(this.status, status.join(", "));
      return placed;
    }
  }

  // The lanes, the routes between them, and a token for each entity in sight.
  class Stage {
    constructor(parent, scene) {
      this.kinds = new Map();
      const entities = scene.entities.map((name) => {
        const [, kind, number] = /^(.*)-(\d+)$/s.exec(name) ?? [name, name, [...name].slice(0, 2).join("")];
        return { name, kind: kind.endsWith(".repair") ? "repair" : kind, label: number.slice(-3) };
      });
      for (const kind of [...new Set(entities.map((entity) => entity.kind))].sort()) {
        this.kinds.set(kind, COLOURS[this.kinds.size % COLOURS.length]);
      }
      const stations = scene.stations.map((station) => ({ ...station, mostHeld: 0 }));
      this.stays = scene.stays.map(([entity, lane, stage, start, end, units]) => ({
        entity: entities[entity], lane: lane < 0 ? stations.length : lane, stage, start, end: end ?? Infinity, units,
      }));
      for (const stay of this.stays) {
        // Work that was begun before the window can outnumber the capacity within it.
        if (stay.stage === "served" && stay.start <= scene.start) stations[stay.lane].mostHeld += stay.units;
      }
      if (this.stays.some((stay) => stay.lane === stations.length)) {
        stations.push({ name: "elsewhere", kind: "elsewhere", about: "at no station", mostHeld: 0 });
      }
      this.root = svg(parent, "svg", { class: "psr-stage", role: "img", "aria-label": "Queues and servers" });
      let top = 0;
      this.lanes = stations.map((station) => {
        const lane = new Lane(this.root, station, top);
        top += lane.height + GAP;
        return lane;
      });
      this.root.setAttribute("viewBox", `0 0 ${scene.routes.length ? WIDTH : LANE} ${Math.max(top - GAP, 1)}`);
      for (const [source, target] of scene.routes) {
        const from = this.lanes[source].y + 16, to = this.lanes[target].y, x = LANE + 2;
        const bend = x + Math.min(16 + 10 * Math.abs(target - source), 48);
        const d = `M${x} ${from}C${bend} ${from} ${bend} ${to} ${x} ${to}m6-4l-6 4l6 4`;
        svg(this.root, "path", { class: "psr-route", d });
      }
      this.tokens = new Map();
    }

    draw(time, glide) {
      this.root.style.setProperty("--psr-glide", `${glide}ms`);
      const present = this.stays.filter((stay) => stay.start <= time && time < stay.end);
      const away = (stay) => this.lanes[stay.lane].station.kind === "elsewhere";
      const engaged = new Set(present.filter((stay) => !away(stay)).map((stay) => stay.entity));
      const byLane = this.lanes.map(() => []);
      for (const stay of present) if (!away(stay) || !engaged.has(stay.entity)) byLane[stay.lane].push(stay);
      const placed = new Map(this.lanes.flatMap((lane, index) => lane.draw(time, byLane[index])));
      const spare = new Map([...this.tokens].filter(([stay]) => !placed.has(stay)));
      for (const stay of spare.keys()) this.tokens.delete(stay);
      for (const [stay, position] of placed) {
        if (!this.tokens.has(stay)) {
          const former = [...spare.keys()].find((other) => other.entity === stay.entity);
          const token = spare.get(former) ?? this.enter(stay, glide);
          spare.delete(former);
          Object.assign(token.dataset, { station: this.lanes[stay.lane].station.name, stage: stay.stage });
          write(token.firstChild, `${stay.entity.name}: ${stay.stage}`);
          this.tokens.set(stay, token);
        }
        move(this.tokens.get(stay), position);
      }
      for (const [stay, token] of spare) this.leave(stay, token, glide, present);
    }

    enter({ entity, lane }, glide) {
      const token = svg(this.root, "g", { class: "psr-token", "data-name": entity.name });
      svg(token, "title");
      svg(token, "circle", { r: 13, fill: this.kinds.get(entity.kind) });
      svg(token, "text", entity.label.length > 2 ? { class: "psr-long" } : {}, entity.label);
      if (glide) {
        move(token, [TAIL, this.lanes[lane].y]);
        token.getBoundingClientRect();  // fixes the place that it glides from
      }
      return token;
    }

    leave(stay, token, glide, present) {
      if (!glide) return token.remove();
      const { y } = this.lanes[stay.lane];
      token.classList.add("psr-leaving");
      delete token.dataset.station;
      // Out of sight in a long queue, out of the servers' far end, or out of a queue's side.
      const next = present.find((other) => other.entity === stay.entity);
      if (next) move(token, [TAIL, this.lanes[next.lane].y]);
      else move(token, stay.stage === "served" ? [LANE - 14, y] : [HEAD - 4 * PITCH, y + 30]);
      setTimeout(() => token.remove(), glide);
    }

    drawKey(parent) {
      const key = html(parent, "div", { class: "psr-key" });
      const entry = (text, attributes = {}) => {
        const item = html(key, "span"), icon = svg(item, "svg", { viewBox: "-16 -16 32 32", ...attributes });
        item.append(text);
        return icon;
      };
      for (const [kind, fill] of [...this.kinds].slice(0, KINDS_SHOWN)) {
        svg(entry(cut(kind, 30)), "circle", { r: 13, fill });
      }
      if (this.kinds.size > KINDS_SHOWN) html(key, "span", {}, `and ${this.kinds.size - KINDS_SHOWN} more`);
      if (this.stays.some((stay) => stay.stage === "preempted")) {
        svg(entry("preempted", { "data-stage": "preempted" }), "circle", { r: 12, fill: "none" });
      }
      const resources = this.lanes.map((lane) => lane.station).filter((station) => station.capacity);
      if (resources.length) slotShape(entry("free"), "free");
      if (resources.some(({ capacity }) => capacity.some((point) => point[1] !== capacity[0][1]))) {
        slotShape(entry("off duty"), "off");
      }
      if (resources.some(({ broken }) => broken.some((point) => point[1] !== 0))) {
        slotShape(entry("broken down"), "broken");
      }
    }
  }

  function mount(root) {
    const scene = JSON.parse(root.querySelector(".psr-scene").textContent);
    const { start, end } = scene, player = root.querySelector(".psr-player");
    player.replaceChildren();
    const controls = html(player, "div", { class: "psr-controls" });
    const button = html(controls, "button", { type: "button" }, "Play");
    const speed = html(controls, "select", { "aria-label": "Speed" });
    for (const value of SPEEDS) html(speed, "option", { value }, `${value}\u00d7`);
    speed.value = 1;
    const slider = html(controls, "input", { type: "range", min: start, max: end, step: "any", "aria-label": "Time" });
    const clock = html(controls, "span", { class: "psr-clock" });
    const stage = new Stage(player, scene);
    stage.drawKey(player);
    if (scene.note) html(player, "div", { class: "psr-note" }, scene.note);

    // At normal speed about three stays begin each second.
    const pace = (end - start) / Math.max(10, scene.stays.length / 3) / 1000;
    const digits = Math.min(8, Math.max(0, 3 - Math.floor(Math.log10(end - start || 1))));
    const reading = (time) => (scene.unit ? `${time.toFixed(digits)} ${scene.unit}` : `time ${time.toFixed(digits)}`);
    clock.style.minWidth = `${reading(end).length}ch`;
    let now = start, frame = null, before = null;

    function show(time, glide) {
      slider.value = now = time;
      write(clock, reading(now));
      slider.setAttribute("aria-valuetext", reading(now));
      stage.draw(now, glide);
    }
    function pause() {
      cancelAnimationFrame(frame);
      frame = before = null;
      write(button, "Play");
    }
    function tick(stamp) {
      // A hidden tab gets no frames, and should not leap ahead when it is seen again.
      const elapsed = Math.min(stamp - (before ?? stamp), 200);
      before = stamp;
      show(Math.min(end, now + elapsed * pace * speed.value), GLIDE_MS / Math.max(1, Math.sqrt(speed.value)));
      if (now < end && root.isConnected) frame = requestAnimationFrame(tick);
      else pause();
    }
    button.addEventListener("click", () => {
      if (frame !== null) return pause();
      if (now >= end) show(start, 0);
      write(button, "Pause");
      frame = requestAnimationFrame(tick);
    });
    slider.addEventListener("input", () => {
      // The slider rounds its value, which must not keep it from the last instant.
      const time = Math.max(start, slider.valueAsNumber);
      show(end - time <= 1e-13 * end ? end : time, 0);
    });
    show(start, 0);
  }

  const own = document.currentScript?.closest(".procsim-replay");
  for (const root of own ? [own] : document.querySelectorAll(".procsim-replay")) {
    if (!root.procsimMounted) {
      root.procsimMounted = true;
      mount(root);
    }
  }
})();
