// Presentation mode. A slide is its own page with all but one slot hidden, so the controls are live.
lab.presenting = (() => {
  const { make, button } = lab.dom;
  const PLACE = "inflation-lab/presenting";
  const HOLD = 2000; // ms for which the last slide stays up while the next is computed
  const { body } = document;
  const classes = body.classList;
  let deck = null;
  let index = 0;
  let stage = null;
  let endTransition = null;
  let justOpened = false;

  const slide = () => deck.slides[index];
  const card = () => document.querySelector(".on-stage");
  const stagePart = (name) => document.getElementById(`stage-${name}`);

  function build() {
    const tools = make(
      "div",
      { id: "stage-tools" },
      button("Reset", () => show(index), { className: "if-changed" }),
      button("Keep in slide", keepInSlide, { className: "if-changed" }),
      button("Controls", toggleControls, { id: "stage-controls", ariaExpanded: "false" }),
      button("‹", () => step(-1), { className: "step", ariaLabel: "Previous slide" }),
      make("span", { id: "stage-count", role: "status" }),
      button("›", () => step(1), { className: "step", ariaLabel: "Next slide" }),
      button("Leave", () => stop()),
    );
    const head = make("header", { id: "stage-head" }, make("h1", { id: "stage-title", tabIndex: -1 }));
    const foot = make("footer", { id: "stage-foot" }, make("p", { id: "stage-note" }), tools);
    stage = [body.insertBefore(head, body.firstChild), body.appendChild(foot)];
    classes.add("presenting");
    rescale();
  }

  function rescale() {
    body.style.setProperty("--stage-scale", Math.max(1.7 * Math.min(innerWidth / 1280, innerHeight / 720), 1));
    fit();
  }

  // A long table or text gets smaller type until it is all on the screen, or else scrolls.
  function fit() {
    const slot = card();
    if (!slot || slot.querySelector(".plot")) return;
    const overflows = (box) => box && (box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1);
    const smallest = 68 / body.style.getPropertyValue("--stage-scale");
    for (let share = 100; share >= smallest; share -= 5) {
      slot.style.setProperty("--fit", share / 100);
      if (!overflows(slot) && !overflows(slot.querySelector(".scroller"))) break;
    }
  }

  // Sliders need the live panels too, which tell them their estimates or their spans of dates.
  const hasSliders = () =>
    classes.contains("with-controls") && Object.values(lab.view.wiring.controls).some(({ kind }) => kind.endsWith("slider"));
  const isNeeded = (panel) => panel.slots.includes(slide().slot) || (panel.live && hasSliders());

  function prepare() {
    if (!stage) build();
    sessionStorage.setItem(PLACE, index);
    lab.store.supply(lab.deck.dataOf(deck, slide()));
    lab.panels.computeOnly(isNeeded);
    stagePart("title").textContent = slide().title;
    stagePart("note").textContent = slide().note;
    stagePart("note").classList.toggle("long", slide().note.length > 260);
    stagePart("count").textContent = `${index + 1} / ${deck.slides.length}`;
    card()?.classList.remove("on-stage");
    classes.remove("blank", "changed");
  }

  function show(next, replace = true) {
    index = next;
    lab.status.say("");
    const load = () => {
      if (!deck) return;
      prepare();
      lab.view.go(lab.view.address(slide().page, slide().settings), { replace });
    };
    if (endTransition || !document.startViewTransition) return load();
    // The browser keeps the old picture up until this promise resolves, then fades to the new one.
    const ready = new Promise((resolve) => {
      const timer = setTimeout(() => endTransition(), HOLD);
      endTransition = () => {
        clearTimeout(timer);
        endTransition = null;
        resolve();
      };
    });
    const transition = document.startViewTransition(() => Promise.all([load(), ready]));
    transition.ready.catch(() => {});
  }

  function step(by) {
    const next = Math.min(Math.max(index + by, 0), deck.slides.length - 1);
    if (next !== index) show(next);
  }

  const fullScreen = () => document.documentElement.requestFullscreen?.().catch(() => {});

  async function start(first) {
    await fullScreen();
    if (deck) return;
    deck = lab.deck.get();
    show(first, false);
  }

  function stop(returning = true) {
    if (!deck) return;
    deck = null;
    endTransition?.();
    for (const element of stage ?? []) element.remove();
    stage = null;
    sessionStorage.removeItem(PLACE);
    lab.store.supply({});
    lab.panels.computeOnly();
    classes.remove("presenting", "with-controls", "blank", "changed");
    classes.add("between-pages");
    if (document.fullscreenElement) document.exitFullscreen();
    if (!returning) return;
    document.dispatchEvent(new CustomEvent("lab:presented", { detail: index }));
    lab.view.go(lab.view.url("seminar"), { replace: true });
  }

  function toggleControls() {
    stagePart("controls").ariaExpanded = classes.toggle("with-controls");
    if (!lab.view.loading) lab.panels.open(lab.view.wiring);
    fit();
  }

  function keepInSlide() {
    const [at, before] = [index, slide()];
    return lab.tasks.run("Saving the slide", async (task) => {
      const { slide: now, data } = await lab.exports.captureSlide(task, before.slot);
      lab.deck.change((kept) => {
        if (JSON.stringify(kept.slides[at]) !== JSON.stringify(before))
          throw new Error("The deck has changed in another tab; present it again.");
        Object.assign(kept.slides[at], now);
        Object.assign(kept.data, data);
      });
      deck &&= lab.deck.get();
      classes.remove("changed");
      lab.status.say(lab.deck.storageWarning() || "The slide now has these settings.");
    });
  }

  document.addEventListener("lab:page", () => {
    classes.remove("between-pages");
    if (!deck || !stage) return;
    document.querySelector(`[data-slot="${CSS.escape(slide().slot)}"]`)?.classList.add("on-stage");
    stagePart("title").focus();
    justOpened = true;
  });

  document.addEventListener("lab:block", async ({ target }) => {
    if (!deck || target !== card()) return;
    target.classList.toggle("same-title", target.querySelector("h3")?.textContent === slide().title);
    const changed = Object.entries(slide().settings).some(([name, text]) => lab.view.settings[name] !== text);
    classes.toggle("changed", changed);
    fit();
    if (!justOpened) return;
    justOpened = false;
    const [at, plot] = [index, target.querySelector(".plot")];
    // Hiding the card's own title changes the room that the chart has.
    lab.charts.repaint();
    const zoom = plot ? lab.charts.slideRanges(lab.slots.block(slide().slot).figure, slide().zoom) : [];
    if (zoom.length) await Plotly.relayout(plot, Object.fromEntries(zoom.map(([axis, range]) => [`${axis}.range`, range])));
    endTransition?.();
    const following = deck?.slides[at + 1];
    const task = lab.tasks.create(() => deck && index === at);
    if (following) lab.deck.computeSlide(task, deck, following).catch(() => {});
  });

  addEventListener("resize", () => stage && rescale());
  addEventListener("popstate", () => location.hash || stop(false));
  // In full screen the browser keeps Escape for itself.
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || stop());

  // A reload comes back to the same slide.
  addEventListener("DOMContentLoaded", () => {
    const place = sessionStorage.getItem(PLACE);
    const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
    if (!reloaded || !lab.deck.get().slides[place]) return sessionStorage.removeItem(PLACE);
    [deck, index] = [lab.deck.get(), Number(place)];
    prepare();
  });

  return { start, stop, step, toggleControls, fullScreen, active: () => Boolean(deck), blank: () => classes.toggle("blank") };
})();
