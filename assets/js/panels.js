// Keeps each panel up to date with one request in flight, so an old answer never follows a new one.
lab.panels = (() => {
  const DEBOUNCE = 160; // ms without a change before the panels that are not live follow
  const OUT_OF_SIGHT = 1500; // ms for those that are scrolled out of sight
  const PAINTED = 40; // ms that an answer has the processor to itself, before the next is fetched ahead
  const POLL = 150;
  const RETRY = 2000;
  const SLOW = 700; // ms before progress is shown and old results fade
  const OFFLINE = { field: null, message: "The server does not answer. This page will keep trying." };
  let panels = [];
  let isNeeded = () => true;

  const section = (panel) => lab.dom.find(`[data-panel="${panel.name}"]`);

  function post(path, body, options = {}) {
    const headers = { "Content-Type": "application/json" };
    return fetch(lab.view.url(`_lab/${path}`), { method: "POST", headers, body: JSON.stringify(body), ...options });
  }

  async function postForJson(path, body) {
    try {
      return await (await post(path, body)).json();
    } catch {
      return null;
    }
  }

  // What the server needs to answer for the current view, or for one that differs by `changes`.
  function request(changes = {}) {
    const { page, visit } = lab.view.wiring;
    const settings = lab.view.changed({ ...lab.view.settings, ...changes });
    return { page, watcher: visit, settings, data: lab.store.dataFor(settings), key: lab.store.key() };
  }

  // Tells the server that a panel or a task has stopped waiting for its work.
  const leave = ({ watcher }) => post("leave", { watcher }, { keepalive: true }).catch(() => {});

  function open(wiring) {
    close();
    const needed = wiring.panels.filter(isNeeded);
    panels = needed.map((panel) => ({ ...panel, watcher: `${wiring.visit}/${panel.name}`, pending: [], wanted: [] }));
    for (const panel of panels) visibility.observe(section(panel));
    refresh();
  }

  function close() {
    for (const panel of panels) {
      clearTimeout(panel.timer);
      panel.closed = true;
      if (panel.pending.length || panel.inFlight) leave(panel);
    }
    panels = [];
    lab.answers.forget();
    visibility.disconnect();
  }

  // The server names the settings that each finished answer depends on.
  const isCurrent = ({ busy, cancelled, answered }) =>
    !busy && !cancelled && answered?.depends?.every((name) => answered.settings[name] === lab.view.settings[name]);

  function refresh() {
    for (const panel of panels.filter((panel) => !isCurrent(panel))) {
      const canWait = panel.answered && !panel.inSight && !panel.pending.length;
      Object.assign(panel, { version: (panel.version ?? 0) + 1, cancelled: false, busy: true, changed: performance.now() });
      for (const name of panel.slots) lab.slots.element(name).classList.add("stale");
      askIn(panel, panel.live ? 0 : canWait ? OUT_OF_SIGHT : DEBOUNCE);
    }
    showStatus();
  }

  // For when the server's data has changed under the same settings.
  function refreshAll() {
    for (const panel of panels) panel.answered = null;
    lab.answers.forget();
    refresh();
  }

  // Asks at once for the panels that were waiting because they were out of sight.
  function endWait(these = panels) {
    for (const panel of these) if (panel.delay === OUT_OF_SIGHT) askIn(panel, 0);
  }

  const visibility = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      const panel = panels.find(({ name }) => name === target.dataset.panel);
      if (panel) panel.inSight = isIntersecting;
      if (panel?.inSight) endWait([panel]);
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

  const questionFor = (panel, changes) => ({ ...request(changes), panel: panel.name, watcher: panel.watcher });

  // While a live panel is idle, it fetches its answers for the positions beside a slider's, one at a time.
  function lookAhead() {
    const slider = lab.hand.slider();
    for (const panel of panels) {
      const isIdle = !(panel.inFlight || panel.due || panel.isAhead || panel.pending.length || panel.cancelled);
      if (panel.crowded) continue; // The server has said that it would refuse.
      if (!(panel.live && panel.inSight && isIdle && panel.answered?.depends?.includes(slider))) continue;
      const questions = lab.hand.nextMoves().map((changes) => questionFor(panel, changes));
      const question = questions.find((each) => !lab.answers.has(each));
      if (!question) continue;
      panel.isAhead = true;
      lab.answers.getAhead(question).then((hasCome) => {
        panel.isAhead = false;
        if (hasCome) lookAhead();
      });
    }
  }

  async function ask(panel) {
    const version = panel.version;
    const settings = { ...lab.view.settings };
    if (!panel.pending.length) panel.since = performance.now();
    Object.assign(panel, { inFlight: true, due: false });
    // Only a request tells the server to give up the work that is pending for an earlier view.
    const reply = await lab.answers.get(questionFor(panel), lab.hand.isOnSlider() && !panel.pending.length);
    const answer = { blocks: {}, hints: {}, pending: [], wanted: [], ...(reply ?? { problem: OFFLINE }) };
    panel.inFlight = false;
    // Asking before drawing lets the server work while the browser paints.
    askIfFree(panel);
    if (panel.closed) return;
    if (panel.cancelled) return leave(panel);
    if (version !== panel.version && !panel.live) return;
    const { pending, problem, wanted, depends, crowded } = answer;
    Object.assign(panel, { pending, problem, wanted, crowded, answered: { settings, depends } });
    if (depends?.includes("series")) lab.controls.markAtHand([settings.series]);
    await show(panel, answer, version);
    if (panel.closed || panel.cancelled) return;
    if (version === panel.version) {
      if (answer.problem === OFFLINE) askIn(panel, RETRY);
      else if (answer.pending.length && !answer.problem) pollProgress(panel, version);
      else panel.busy = false;
    }
    setTimeout(lookAhead, PAINTED);
    showStatus();
  }

  // Answering costs the server far more than reporting progress, so it waits for news.
  function pollProgress(panel, version) {
    const delay = panel.pending.every(({ job }) => job) ? POLL : RETRY;
    panel.timer = setTimeout(async () => {
      const pending = await postForJson("progress", { watcher: panel.watcher, pending: panel.pending });
      if (panel.closed || panel.cancelled || version !== panel.version) return;
      if (!Array.isArray(pending)) return askIn(panel, 0);
      panel.pending = pending;
      pollProgress(panel, version);
    }, delay);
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
    showStatus();
  }

  function showStatus() {
    if (!lab.view.wiring) return;
    for (const panel of panels) {
      const late = panel.cancelled || panel.problem || (panel.busy && performance.now() - panel.changed > SLOW);
      if (section(panel).ariaBusy !== String(panel.busy)) section(panel).ariaBusy = panel.busy;
      section(panel).classList.toggle("late", Boolean(late));
    }
    const problems = panels.map((panel) => panel.problem).filter(Boolean);
    const slow = panels.filter((panel) => panel.busy && performance.now() - panel.since > SLOW);
    // A quick download gets no notice, which would only make the page jump.
    const noticed = panels.filter((panel) => !panel.busy || slow.includes(panel) || panel.wanted.some(({ failure }) => failure));
    const wanted = noticed.flatMap((panel) => panel.wanted.map((series) => ({ ...series, cancelled: panel.cancelled })));
    const failures = wanted.filter(({ failure }) => failure).map(({ field, failure }) => ({ field, message: failure }));
    lab.controls.showProblems([...problems, ...failures]);
    lab.updates.showWanted(wanted);
    // A failed download has its own notice, with a button, which a slide does not show.
    const isNoticed = ({ message }) => !lab.presenting.active() && failures.some((other) => other.message === message);
    const stages = slow.filter((panel) => panel.problem !== OFFLINE).flatMap((panel) => panel.pending);
    if (!stages.length && slow.some((panel) => panel.inFlight && !panel.problem)) stages.push({ stage: "Working" });
    const cancelled = panels.some((panel) => panel.cancelled);
    lab.status.show(problems.find((problem) => !isNoticed(problem))?.message, stages, cancelled);
  }

  setInterval(() => panels.some((panel) => panel.busy) && showStatus(), 250);
  addEventListener("pagehide", () => panels.filter((panel) => panel.busy).forEach(leave));
  // Pages opened from now on compute only the panels that pass this test.
  const computeOnly = (test = () => true) => (isNeeded = test);
  return { open, close, computeOnly, refresh, refreshAll, lookAhead, endWait, cancel, post, postForJson, leave, request };
})();
