// One-off requests, such as an export: what the user sees while they run, and when they fail.
(window.lab ??= {}).tasks = (() => {
  const POLL = 400;
  const POLLS_AN_ANSWER = 20; // asking again also keeps alive what the server has finished
  const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

  // The response, or an error whose message is a sentence for the user.
  async function fetched(path, body, options) {
    const response = await lab.panels.post(path, body, options).catch(() => null);
    if (!response) throw new Error("The server does not answer; start it and try again.");
    if (response.ok) return response;
    const refusal = await response.json().catch(() => null);
    throw new Error(refusal?.problem?.message ?? `The server failed (status ${response.status}); its log has the cause.`);
  }

  // The response once the server's long work is done. A task is { watcher, wanted, progress }.
  async function finished(task, path, body, options) {
    const { watcher } = task;
    for (;;) {
      const response = await fetched(path, { ...body, watcher }, options);
      requireWanted(task);
      if (response.status !== 202) return response;
      let { pending } = await response.json();
      // Null once there is news.
      for (let polls = 0; pending && polls < POLLS_AN_ANSWER; polls++) {
        task.progress(pending[0]);
        await pause(POLL);
        requireWanted(task);
        pending = await (await fetched("progress", { watcher, pending })).json();
      }
    }
  }

  function requireWanted(task) {
    if (!task.wanted()) throw new Error("Cancelled; nothing was saved.");
  }

  // Waits until the slot on screen has its final answer.
  async function settled(task, slot) {
    const { visit } = lab.view.wiring;
    const card = lab.slots.element(slot);
    while (card.isConnected && card.closest("[aria-busy=true]")) {
      await pause(100);
      requireWanted(task);
    }
    if (lab.view.loading || lab.view.wiring.visit !== visit) throw new Error("Nothing was saved, because the page changed.");
    if (card.matches(".stale, .absent")) throw new Error("Faded results are out of date; correct the settings or run them again first.");
  }

  // Work that nobody asks after goes on for a while, so another task can take it over.
  const quiet = (wanted, progress = () => {}) => ({ watcher: `task/${Math.random()}`, wanted, progress });

  // Shows progress in `place`, and stops the server's work as soon as it is not wanted.
  async function watched(doing, place, wanted, work) {
    const { make } = lab.dom;
    const [words, bar] = [make("span", { role: "status" }, `${doing}…`), make("progress", { ariaLabel: doing })];
    place.prepend(words, bar);
    const task = quiet(wanted, ({ stage, fraction }) => {
      lab.status.setText(words, `${doing}. ${stage}…`);
      bar.value = fraction;
    });
    const leave = () => lab.panels.post("leave", { watcher: task.watcher }, { keepalive: true }).catch(() => {});
    addEventListener("pagehide", leave);
    try {
      return await work(task);
    } finally {
      removeEventListener("pagehide", leave);
      leave();
      words.remove();
      bar.remove();
    }
  }

  // Floats over the page with a Cancel button, so the user can go on working.
  async function run(doing, work) {
    const { make, button } = lab.dom;
    if (!document.getElementById("tasks")) document.querySelector(".floating").prepend(make("div", { id: "tasks" }));
    const cancel = button("Cancel", () => box.remove(), { ariaLabel: `Cancel: ${doing}` });
    const box = document.getElementById("tasks").appendChild(make("div", { className: "task" }, cancel));
    lab.status.say("");
    try {
      await watched(doing, box, () => box.isConnected, work);
    } catch (error) {
      lab.status.say(error.message, box.isConnected ? 12 : 3);
    }
    box.remove();
  }

  return { fetched, finished, settled, quiet, watched, run };
})();
