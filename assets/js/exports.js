// The menu on each card, and the masthead's Export menu.
(() => {
  const request = (slot) => ({ ...lab.panels.request(), slot });
  // What is saved is always the finished result.
  const heading = (slot) => lab.slots.element(slot).querySelector("h3")?.textContent.replace(" (still running)", "");

  function pageName() {
    const { series = "" } = lab.view.settings;
    return `${lab.view.wiring.page} ${lab.store.uploads()[series]?.title ?? series}`;
  }

  // Of the view as it is now, wherever the user goes meanwhile.
  function fromServer(extension, slot) {
    const name = slot ? heading(slot) : pageName();
    return lab.tasks.run("Preparing the file", async (task) => {
      const response = await lab.tasks.finished(task, `export/${extension}`, request(slot));
      lab.dom.download(await response.blob(), name, extension);
    });
  }

  function image(slot, format, size) {
    return lab.tasks.run("Drawing the image", async (task) => {
      await lab.tasks.settled(task, slot);
      const name = heading(slot);
      lab.dom.download(await lab.images[format](slot, size), name, `${size}.${format}`);
    });
  }

  // Only what the user changed: an axis left alone must go on following the data.
  function zoomOf(slot) {
    const { figure } = lab.slots.block(slot);
    if (!figure) return null;
    const { layout } = lab.charts.current(lab.slots.element(slot).querySelector(".plot"));
    const moved = (axis) => (String(layout[axis].range) === String(figure.layout[axis].range) ? null : layout[axis].range);
    const zoom = { x: moved("xaxis"), y: moved("yaxis") };
    return zoom.x || zoom.y ? zoom : null;
  }

  // The present view as the part of a slide that is not its words.
  async function captured(task, slot) {
    const zoom = zoomOf(slot);
    const { slide, data } = await (await lab.tasks.finished(task, "deck/slide", request(slot))).json();
    return { slide: { ...slide, zoom }, data };
  }

  function saveAsSlide(slot) {
    const { make, button, field, dialog } = lab.dom;
    const [title, note] = lab.deck.wordFields({ title: heading(slot) ?? lab.view.wiring.title, note: "" });
    const problem = make("p", { className: "notice", role: "alert", hidden: true });
    const progress = make("div", { className: "task" });
    const save = make("button", { className: "primary" }, "Save slide");

    // The dialog stays open on a failure, so that the words are not lost.
    async function onsubmit(event) {
      event.preventDefault();
      if (progress.firstChild) return;
      problem.hidden = true;
      try {
        const { slide, data } = await lab.tasks.watched("Saving", progress, () => box.open, (task) => captured(task, slot));
        lab.deck.add({ title: title.value, note: note.value, ...slide }, data);
        box.close();
        const saved = `Saved as slide ${lab.deck.get().slides.length}. The deck is on the Seminar page.`;
        lab.status.say(lab.deck.trouble() || saved, lab.deck.trouble() ? 30 : 5);
      } catch (error) {
        Object.assign(problem, { hidden: false, textContent: error.message });
      }
    }

    const buttons = make("div", { className: "buttons" }, progress, button("Cancel", () => box.close()), save);
    const box = dialog("Save as slide", make("form", { onsubmit }, field("Title", title), field("Note", note), problem, buttons));
    title.select();
  }

  function listing(title, text, ...extras) {
    const { make, button } = lab.dom;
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

    return make("section", {}, make("div", { className: "buttons" }, make("h3", {}, title), button("Copy", copy), ...extras), code);
  }

  function showCode() {
    const { make, button, dialog, download } = lab.dom;
    return lab.tasks.run("Writing the code", async (task) => {
      const name = pageName();
      const { python, commands } = await (await lab.tasks.finished(task, "export/code", request())).json();
      const box = dialog(
        "Reproduce this view",
        python && listing("Python", python, button("Save as .py", () => download(python, name, "py"))),
        listing("Command line", commands),
        make("div", { className: "buttons" }, button("Close", () => box.close())),
      );
      box.classList.add("wide");
    });
  }

  function cardMenu(slot) {
    const isChart = Boolean(lab.slots.block(slot).figure);
    const isTable = Boolean(lab.slots.element(slot).querySelector("table"));
    const images = ["paper", "slide"].flatMap((size) =>
      ["svg", "png"].map((format) => [`${format.toUpperCase()} at ${size} size`, () => image(slot, format, size)]),
    );
    const csv = ["Numbers as CSV", () => fromServer("csv", slot)];
    const latex = ["Table as LaTeX", () => fromServer("tex", slot)];
    const slide = ["Save as slide…", () => saveAsSlide(slot)];
    return isChart ? [[slide], images, [csv]] : isTable ? [[slide], [csv, latex]] : [[slide]];
  }

  const PAGE_MENU = [
    [
      ["Report as HTML", () => fromServer("html")],
      ["Excel workbook", () => fromServer("xlsx")],
      ["Python and command…", showCode],
    ],
  ];

  const openers = new WeakMap();
  document.addEventListener("lab:block", ({ target: card }) => {
    // A slot outside a panel, such as an upload's preview, is no part of a view.
    if (!card.closest(".panel")) return;
    // Nor is an offer of work that has not been asked for.
    if (card.querySelector(".prose ~ .actions")) return;
    const { slot } = card.dataset;
    if (!openers.has(card)) {
      const open = () => lab.menu.toggle(openers.get(card), cardMenu(slot));
      openers.set(card, lab.dom.button("Save", open, { className: "card-menu", ariaHasPopup: "menu" }));
    }
    const opener = openers.get(card);
    opener.ariaLabel = `Save: ${heading(slot) ?? "headline"}`;
    if (!opener.isConnected) card.append(opener);
  });

  document.addEventListener("lab:page", () => (document.getElementById("export").hidden = !lab.view.wiring.panels.length));
  document.addEventListener("click", ({ target }) => target.id === "export" && lab.menu.toggle(target, PAGE_MENU));
  (window.lab ??= {}).exports = { captured };
})();
