// One-off requests, such as an export: what the user sees while they run, and when they fail.
(window.lab ??= {}).tasks = (() => {
  const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

  // The response, or an error whose message is a sentence for the user.
  async function fetched(path, body, options) {
    const response = await lab.panels.post(path, body, options).catch(() => null);
    if (!response) throw new Error("The server does not answer; start it and try again.");
    if (response.ok) return response;
    const refusal = await response.json().catch(() => null);
    throw new Error(refusal?.problem?.message ?? `The server failed (status ${response.status}); its log has the cause.`);
  }

  // Long work runs under the page's own progress bar and Cancel button; a task only waits for it.
  async function settled(slot) {
    const { visit } = lab.view.wiring;
    const busy = `[aria-busy=true]${slot ? `:has([data-slot="${slot}"])` : ""}`;
    while (document.querySelector(busy)) await pause(100);
    if (lab.view.loading || lab.view.wiring.visit !== visit) throw new Error("Nothing was saved, because the page changed.");
    if (document.querySelector(`${slot ? `[data-slot="${slot}"]` : ""}.stale:not(.absent)`)) {
      throw new Error("Faded results are out of date; correct the settings or run them again first.");
    }
  }

  async function run(doing, task) {
    lab.status.say(`${doing}…`, 3600);
    try {
      await task();
    } catch (error) {
      lab.status.say(error.message, 12);
    }
  }

  return { pause, fetched, settled, run };
})();
