// Keeps each panel up to date with one request in flight, so an old answer never follows a new one.
(window.lab ??= {}).panels = (() => {
  const REST = 160; // ms without a change before the panels that are not live follow
  const OUT_OF_SIGHT = 1500; // ms for those that are scrolled out of sight
  const POLL = 150;
  const RETRY = 2000;
  const PATIENCE = 700; // ms before progress is shown and old results fade
  const OFFLINE = { field: null, message: "The server does not answer. This page will keep trying." };
  let panels = [];
  let isNeeded = () => true;

  const section = (panel) => document.querySelector(`[data-panel="${panel.name}"]`);

  function post(path, body, options = {}) {
    const headers = { "Content-Type": "application/json" };
    return fetch(lab.view.url(`_lab/${path}`), { method: "POST", headers, body: JSON.stringify(body), ...options });
  }

  // What the server needs to answer for the current view.
  function request() {
    const { page, visit } = lab.view.wiring;
    const settings = lab.view.changed();
    return { page, watcher: visit, settings, data: lab.store.dataFor(settings), key: lab.store.key() };
  }

  const leave = (panel) => post("leave", { watcher: panel.watcher }, { keepalive: true }).catch(() => {});

  function open(wiring) {
    close();
    const needed = wiring.panels.filter(isNeeded);
    panels = needed.map((panel) => ({ ...panel, watcher: `${wiring.visit}/${panel.name}`, pending: [] }));
    for (const panel of panels) sight.observe(section(panel));
    refresh();
  }

  function close() {
    for (const panel of panels) {
      clearTimeout(panel.timer);
      panel.closed = true;
      if (panel.pending.length || panel.inFlight) leave(panel);
    }
    panels = [];
    sight.disconnect();
  }

  // The server names the settings that each finished answer depends on.
  const isCurrent = ({ busy, cancelled, answered }) =>
    !busy && !cancelled && answered?.depends?.every((name) => answered.settings[name] === lab.view.settings[name]);

  function refresh() {
    for (const panel of panels.filter((panel) => !isCurrent(panel))) {
      const canWait = panel.answered && !panel.inSight && !panel.pending.length;
      Object.assign(panel, { version: (panel.version ?? 0) + 1, cancelled: false, busy: true, changed: performance.now() });
      for (const name of panel.slots) lab.slots.element(name).classList.add("stale");
      askIn(panel, panel.live ? 0 : canWait ? OUT_OF_SIGHT : REST);
    }
    report();
  }

  // Ends the wait of panels that were out of sight.
  const hurry = (these = panels) => these.filter((panel) => panel.delay === OUT_OF_SIGHT).forEach((panel) => askIn(panel, 0));

  const sight = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      const panel = panels.find(({ name }) => name === target.dataset.panel);
      if (panel && (panel.inSight = isIntersecting)) hurry([panel]);
    }
  });

  function askIn(panel, delay) {
    clearTimeout(panel.timer);
    Object.assign(panel, { due: !delay, delay });
    if (delay) panel.timer = setTimeout(() => askIn(panel, 0), delay);
    else askIfFree(panel);
  }

  function askIfFree(panel) {
    if (panel.due && !panel.inFlight && !panel.closed && !panel.cancelled) ask(panel);
  }

  async function fetchAnswer(panel) {
    try {
      const response = await post("answer", { ...request(), panel: panel.name, watcher: panel.watcher });
      return { blocks: {}, hints: {}, pending: [], ...(await response.json()) };
    } catch {
      return { blocks: {}, hints: {}, pending: [], problem: OFFLINE };
    }
  }

  async function ask(panel) {
    const version = panel.version;
    const settings = { ...lab.view.settings };
    if (!panel.pending.length) panel.since = performance.now();
    Object.assign(panel, { inFlight: true, due: false });
    const answer = await fetchAnswer(panel);
    panel.inFlight = false;
    // Asking before drawing lets the server work while the browser paints.
    askIfFree(panel);
    if (panel.closed) return;
    if (panel.cancelled) return leave(panel);
    if (version !== panel.version && !panel.live) return;
    Object.assign(panel, { pending: answer.pending, problem: answer.problem, answered: { settings, depends: answer.depends } });
    await show(panel, answer, version);
    if (panel.closed || panel.cancelled) return;
    if (version === panel.version) {
      if (answer.problem === OFFLINE) askIn(panel, RETRY);
      else if (answer.pending.length && !answer.problem) watch(panel, version);
      else panel.busy = false;
    }
    report();
  }

  // Answering costs the server far more than reporting progress, so it waits for news.
  function watch(panel, version) {
    panel.timer = setTimeout(async () => {
      const body = { watcher: panel.watcher, pending: panel.pending };
      const pending = await post("progress", body).then((response) => response.json()).catch(() => null);
      if (panel.closed || panel.cancelled || version !== panel.version) return;
      if (!Array.isArray(pending)) return askIn(panel, 0);
      panel.pending = pending;
      watch(panel, version);
    }, panel.pending.every(({ job }) => job) ? POLL : RETRY);
  }

  async function show(panel, answer, version) {
    for (const [name, hint] of Object.entries(answer.hints)) lab.controls.hint(name, hint);
    const complete = !answer.pending.length && !answer.problem;
    for (const name of panel.slots.filter((name) => !answer.blocks[name])) {
      const slot = lab.slots.element(name);
      if (complete || (answer.problem && slot.classList.contains("empty"))) slot.classList.add("absent");
    }
    const isGone = (name) => !answer.blocks[name] && lab.slots.element(name).classList.contains("absent");
    section(panel).classList.toggle("vacant", panel.slots.every(isGone));
    for (const name of panel.slots.filter((name) => answer.blocks[name])) {
      if (lab.slots.fill(name, answer.blocks[name]) && !panel.live) {
        // A pause between charts keeps the sliders free.
        await new Promise((resume) => setTimeout(resume));
        if (panel.closed || version !== panel.version) return;
      }
    }
  }

  function cancel() {
    for (const panel of panels.filter((panel) => panel.busy)) {
      clearTimeout(panel.timer);
      Object.assign(panel, { cancelled: true, busy: false, pending: [], delay: 0 });
      leave(panel);
    }
    report();
  }

  function report() {
    if (!lab.view.wiring) return;
    for (const panel of panels) {
      const late = panel.cancelled || panel.problem || (panel.busy && performance.now() - panel.changed > PATIENCE);
      if (section(panel).ariaBusy !== String(panel.busy)) section(panel).ariaBusy = panel.busy;
      section(panel).classList.toggle("late", Boolean(late));
    }
    const problems = panels.map((panel) => panel.problem).filter(Boolean);
    lab.controls.showProblems(problems);
    const slow = panels.filter((panel) => panel.busy && performance.now() - panel.since > PATIENCE);
    const stages = slow.filter((panel) => panel.problem !== OFFLINE).flatMap((panel) => panel.pending);
    if (!stages.length && slow.some((panel) => panel.inFlight && !panel.problem)) stages.push({ stage: "Working" });
    lab.status.show(problems[0]?.message, stages, panels.some((panel) => panel.cancelled));
  }

  setInterval(() => panels.some((panel) => panel.busy) && report(), 250);
  addEventListener("pagehide", () => panels.filter((panel) => panel.busy).forEach(leave));
  // Pages opened from now on compute only the panels that pass this test.
  const only = (test = () => true) => (isNeeded = test);
  return { open, close, only, refresh, hurry, cancel, post, request };
})();
