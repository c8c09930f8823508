// The menu on each card, and the masthead's Export menu.
(() => {
  const { make, div, button, dialog, download } = lab.dom;
  const request = (slot) => ({ ...lab.panels.request(), slot });
  // What is saved is always the finished result.
  const heading = (slot) => lab.slots.element(slot).querySelector("h3")?.textContent.replace(" (still running)", "");

  function pageName() {
    const { series = "" } = lab.view.settings;
    return `${lab.view.wiring.page} ${lab.store.uploads()[series]?.title ?? series}`;
  }

  // Of the view as it is now, wherever the user goes meanwhile.
  function saveFromServer(extension, slot) {
    const name = slot ? heading(slot) : pageName();
    return lab.tasks.run("Preparing the file", async (task) => {
      const response = await lab.tasks.sendAndWait(task, `export/${extension}`, request(slot));
      download(await response.blob(), name, extension);
    });
  }

  function saveImage(slot, format, size) {
    return lab.tasks.run("Drawing the image", async (task) => {
      await lab.tasks.waitForSlot(task, slot);
      const name = heading(slot);
      download(await lab.images[format](slot, size), name, `${size}.${format}`);
    });
  }

  // Only what the user changed: an axis left alone must go on following the data.
  function zoomOf(slot) {
    const { figure } = lab.slots.block(slot);
    if (!figure) return null;
    const { layout } = lab.charts.currentFigure(lab.slots.element(slot).querySelector(".plot"));
    const moved = (axis) => (String(layout[axis].range) === String(figure.layout[axis].range) ? null : layout[axis].range);
    const zoom = { x: moved("xaxis"), y: moved("yaxis") };
    return zoom.x || zoom.y ? zoom : null;
  }

  // The present view as the part of a slide that is not its title and note.
  async function captureSlide(task, slot) {
    const zoom = zoomOf(slot);
    const { slide, data } = await (await lab.tasks.sendAndWait(task, "deck/slide", request(slot))).json();
    return { slide: { ...slide, zoom }, data };
  }

  const field = (label, input) => make("label", { className: "field" }, make("span", {}, label), input);
  const closeButton = (label) => button(label, ({ target }) => target.closest("dialog").close());

  function saveAsSlide(slot) {
    const [title, note] = lab.deck.textFields({ title: heading(slot) ?? lab.view.wiring.title, note: "" });
    const problem = make("p", { className: "notice", role: "alert", hidden: true });
    const progress = div("task");
    const save = make("button", { className: "primary" }, "Save slide");

    // The dialog stays open on a failure, so that what was typed is not lost.
    async function onsubmit(event) {
      event.preventDefault();
      if (progress.firstChild) return;
      problem.hidden = true;
      try {
        const capture = (task) => captureSlide(task, slot);
        const { slide, data } = await lab.tasks.withProgress("Saving", progress, () => box.open, capture);
        lab.deck.add({ title: title.value, note: note.value, ...slide }, data);
        box.close();
        const saved = `Saved as slide ${lab.deck.get().slides.length}. The deck is on the Seminar page.`;
        lab.status.say(lab.deck.storageWarning() || saved, lab.deck.storageWarning() ? 30 : 5);
      } catch (error) {
        Object.assign(problem, { hidden: false, textContent: error.message });
      }
    }

    const buttons = div("buttons", progress, closeButton("Cancel"), save);
    const box = dialog("Save as slide", make("form", { onsubmit }, field("Title", title), field("Note", note), problem, buttons));
    title.select();
  }

  function listing(title, text, ...extras) {
    const code = make("pre", { tabIndex: 0, role: "region", ariaLabel: title }, text);

    async function copy({ target }) {
      try {
        await navigator.clipboard.writeText(text);
        target.textContent = "Copied";
      } catch {
        getSelection().selectAllChildren(code);
        target.textContent = "Selected: press Ctrl-C";
      }
    }

    return make("section", {}, div("buttons", make("h3", {}, title), button("Copy", copy), ...extras), code);
  }

  function showCode() {
    return lab.tasks.run("Writing the code", async (task) => {
      const name = pageName();
      const { python, commands } = await (await lab.tasks.sendAndWait(task, "export/code", request())).json();
      const save = button("Save as .py", () => download(python, name, "py"));
      const listings = [python && listing("Python", python, save), listing("Command line", commands)];
      dialog("Reproduce this view", ...listings, div("buttons", closeButton("Close"))).classList.add("wide");
    });
  }

  // With what a reader must know to take it rightly: that the data is stale, and the units.
  async function copySentence(slot) {
    const card = lab.slots.element(slot);
    const parts = [
      card.querySelector(".sentence"),
      card.querySelector(".data-alert span"),
      card.querySelector(".units")?.firstChild,
    ];
    try {
      await navigator.clipboard.writeText(parts.flatMap((part) => part?.textContent.trim() ?? []).join(" "));
      lab.status.say("Sentence copied.");
    } catch {
      getSelection().selectAllChildren(parts[0]);
      lab.status.say("The sentence is selected: press Ctrl-C.");
    }
  }

  function cardMenu(slot) {
    const isChart = Boolean(lab.slots.block(slot).figure);
    const isTable = Boolean(lab.slots.element(slot).querySelector("table"));
    const image = (format, size) => [`${format.toUpperCase()} at ${size} size`, () => saveImage(slot, format, size)];
    const images = ["paper", "slide"].flatMap((size) => [image("svg", size), image("png", size)]);
    const csv = ["Numbers as CSV", () => saveFromServer("csv", slot)];
    const latex = ["Table as LaTeX", () => saveFromServer("tex", slot)];
    const slide = ["Save as slide…", () => saveAsSlide(slot)];
    const copy = () =>
      lab.tasks.run("Finishing the figures", (task) => lab.tasks.waitForSlot(task, slot).then(() => copySentence(slot)));
    if (lab.slots.element(slot).querySelector(".sentence")) return [[slide, ["Copy the sentence", copy]]];
    return isChart ? [[slide], images, [csv]] : isTable ? [[slide], [csv, latex]] : [[slide]];
  }

  const PAGE_MENU = [
    ["Report as HTML", () => saveFromServer("html")],
    ["Excel workbook", () => saveFromServer("xlsx")],
    ["Python and command…", showCode],
  ];

  const openers = new WeakMap();
  document.addEventListener("lab:block", ({ target: card }) => {
    // An upload's preview is no part of a view, nor is an offer of work that has not been asked for.
    if (!card.closest("[data-panel]") || card.querySelector(".prose ~ .actions")) return;
    const { slot } = card.dataset;
    if (!openers.has(card)) {
      const open = () => lab.menu.toggle(openers.get(card), cardMenu(slot));
      openers.set(card, button("Save", open, { className: "card-menu", ariaHasPopup: "menu" }));
    }
    const opener = openers.get(card);
    opener.ariaLabel = `Save: ${heading(slot) ?? "headline"}`;
    if (!opener.isConnected) card.append(opener);
  });

  document.addEventListener("lab:page", () => (document.getElementById("export").hidden = !lab.view.wiring.panels.length));
  document.addEventListener("click", ({ target }) => target.id === "export" && lab.menu.toggle(target, [PAGE_MENU]));
  lab.exports = { captureSlide };
})();
