// Downloads: the "Update data" buttons with their report, and notices of series that a page lacks.
lab.updates = (() => {
  const { make, div, button } = lab.dom;
  const running = new Set();

  // `name` is an id, a country or "survey"; an empty one stands for everything.
  async function run(name) {
    if (running.has(name)) return;
    running.add(name);
    await lab.tasks.run(name ? "Downloading" : "Updating the data", async (task) => {
      const { progress } = task;
      task.progress = ({ fraction }) => progress({ fraction, stage: `${Math.round(100 * fraction)}% done` });
      try {
        const response = await lab.tasks.sendAndWait(task, "update", { names: name ? [name] : [], key: lab.store.key() });
        const report = await response.json();
        lab.controls.markAtHand(report.saved);
        // One download that went well needs no dialog: the page shows it.
        if (name && !report.groups.some(({ status }) => status === "failed")) lab.status.say(inBrief(report), 8);
        else showDialog(report.saved.length ? "Data update" : "Nothing was downloaded", report.summary, report.groups);
      } catch (error) {
        if (task.isNeeded()) showDialog("The data was not updated", error.message, []);
        else lab.status.say("Cancelled. What had arrived is kept.");
      }
    });
    running.delete(name);
    lab.panels.refreshAll();
    document.dispatchEvent(new CustomEvent("lab:data"));
  }

  function inBrief({ saved, summary, groups }) {
    const [{ titles, news }] = groups[0].rows;
    return saved.length === 1 ? `${titles[0]}. ${news}` : summary;
  }

  function showDialog(title, summary, groups) {
    const sections = groups.map(({ status, heading, rows }) => {
      const items = rows.map(({ titles, news }) => make("li", {}, make("strong", {}, titles.join(" · ")), news));
      const open = status !== "unchanged" || groups.length === 1;
      return make("details", { className: status, open }, make("summary", {}, heading), make("ul", {}, ...items));
    });
    const close = button("Close", () => box.close(), { autofocus: true });
    const report = sections.length && make("div", { className: "update-report", tabIndex: 0 }, ...sections);
    const box = lab.dom.dialog(title, make("p", {}, summary), report, div("buttons", close));
    box.classList.toggle("wide", groups.length > 0);
  }

  async function tryAgain() {
    await lab.panels.post("try-again", { watcher: lab.view.wiring.visit }).catch(() => {});
    lab.panels.refreshAll();
  }

  function notice({ title, failure, cancelled }) {
    const line = (className, words, offer) => make("p", { className }, make("span", {}, ...words), offer);
    if (failure) {
      const lead = make("strong", {}, `Not downloaded: ${title}.`);
      return line("data-alert", [lead, ` ${failure}`], button("Try again", tryAgain));
    }
    if (cancelled) return line("data-alert", [`This page lacks ${title}.`], button("Download it", lab.panels.refresh));
    return line("data-alert under-way", [`Downloading ${title}…`]);
  }

  // Several panels usually lack the same series, which gets one notice.
  function showWanted(wanted) {
    const place = document.getElementById("wanted");
    const distinct = [...new Map(wanted.map((series) => [series.title, series])).values()];
    const shown = JSON.stringify(distinct);
    if (!place || place.dataset.shown === shown) return;
    place.dataset.shown = shown;
    place.replaceChildren(...distinct.map(notice));
  }

  return { run, showWanted };
})();
