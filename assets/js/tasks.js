// One-off requests, such as an export: what the user sees while they run, and when they fail.
lab.tasks = (() => {
  const { make, div, button } = lab.dom;
  const POLL = 400;
  const POLLS_PER_REQUEST = 20; // asking again also keeps alive what the server has finished
  const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

  // The response, or an error whose message is a sentence for the user.
  async function send(path, body, options) {
    const response = await lab.panels.post(path, body, options).catch(() => null);
    if (!response) throw new Error("The server does not answer; start it and try again.");
    if (response.ok) return response;
    const refusal = await response.json().catch(() => null);
    throw new Error(refusal?.problem?.message ?? `The server failed (status ${response.status}); its log has the cause.`);
  }

  // The response once the server's long work is done. A task is { watcher, isNeeded, progress }.
  async function sendAndWait(task, path, body, options) {
    const { watcher } = task;
    for (;;) {
      const response = await send(path, { ...body, watcher }, options);
      stopIfCancelled(task);
      if (response.status !== 202) return response;
      let { pending } = await response.json();
      // Null once there is news.
      for (let polls = 0; pending && polls < POLLS_PER_REQUEST; polls++) {
        task.progress(pending[0]);
        await pause(POLL);
        stopIfCancelled(task);
        pending = await (await send("progress", { watcher, pending })).json();
      }
    }
  }

  function stopIfCancelled(task) {
    if (!task.isNeeded()) throw new Error("Cancelled; nothing was saved.");
  }

  // Waits until the slot on screen has its final answer.
  async function waitForSlot(task, slot) {
    const { visit } = lab.view.wiring;
    const card = lab.slots.element(slot);
    while (card.isConnected && card.closest("[aria-busy=true]")) {
      await pause(100);
      stopIfCancelled(task);
    }
    if (lab.view.loading || lab.view.wiring.visit !== visit) throw new Error("Nothing was saved, because the page changed.");
    if (card.matches(".stale, .absent"))
      throw new Error("Faded results are out of date; correct the settings or run them again first.");
  }

  // Work that nobody asks after goes on for a while, so another task can take it over.
  const create = (isNeeded, progress = () => {}) => ({ watcher: `task/${Math.random()}`, isNeeded, progress });

  // Shows progress in `place`, and stops the server's work as soon as it is not needed.
  async function withProgress(doing, place, isNeeded, work) {
    const [label, bar] = [make("span", { role: "status" }, `${doing}…`), make("progress", { ariaLabel: doing })];
    place.prepend(label, bar);
    const task = create(isNeeded, ({ stage, fraction }) => {
      lab.status.setText(label, `${doing}. ${stage}…`);
      bar.value = fraction;
    });
    const leave = () => lab.panels.leave(task);
    addEventListener("pagehide", leave);
    try {
      return await work(task);
    } finally {
      removeEventListener("pagehide", leave);
      leave();
      label.remove();
      bar.remove();
    }
  }

  // Floats over the page with a Cancel button, so the user can go on working.
  async function run(doing, work) {
    if (!document.getElementById("tasks")) document.querySelector(".floating").prepend(make("div", { id: "tasks" }));
    const cancel = button("Cancel", () => box.remove(), { ariaLabel: `Cancel: ${doing}` });
    const box = document.getElementById("tasks").appendChild(div("task", cancel));
    lab.status.say("");
    try {
      await withProgress(doing, box, () => box.isConnected, work);
    } catch (error) {
      lab.status.say(error.message, box.isConnected ? 12 : 3);
    }
    box.remove();
  }

  return { send, sendAndWait, waitForSlot, create, withProgress, run };
})();
