// The Seminar page: the deck's slides, their text and their order, and its file.
(() => {
  const { make, div, button, download } = lab.dom;
  const root = () => document.getElementById("deck-editor");
  const FIRST_BUTTON = "button:enabled";
  let refusal = "";
  let undo = null;
  let lastShown = null;

  function edit(change, focus) {
    [refusal, undo] = ["", null];
    lab.deck.change(change);
    draw(focus);
  }

  // Typing must not redraw the list under the cursor.
  function editText(change) {
    undo = null;
    lab.deck.change(change);
    drawStatus();
  }

  function remove(index) {
    const before = lab.deck.state();
    edit((deck) => deck.slides.splice(index, 1));
    undo = { before, what: `Slide ${index + 1} was removed.` };
    drawStatus();
    root().querySelector(".undo").focus({ preventScroll: true });
  }

  function restore() {
    lab.deck.put(undo.before);
    undo = null;
    draw(FIRST_BUTTON);
  }

  const thenDrawStatus = (action) => () => {
    action();
    drawStatus();
  };

  function move(index, step, label) {
    const swap = ({ slides }) => slides.splice(index + step, 0, ...slides.splice(index, 1));
    // At the end of the list the pressed arrow is disabled, so the other one gets the focus.
    edit(swap, `.slides li:nth-child(${index + step + 1}) :is(.${label}:enabled, .moves:has(.${label}:disabled) :enabled)`);
  }

  async function replace(load) {
    [refusal, undo] = ["", null];
    try {
      const deck = await load();
      const before = lab.deck.state();
      const atRisk = before.deck.slides.length && !before.filed;
      if (atRisk && !confirm("The open deck has changes that are in no file. Replace it all the same?")) return;
      lab.deck.put({ deck, filed: true });
      if (before.deck.slides.length) undo = { before, what: "The deck that was open has been closed." };
    } catch (error) {
      refusal = `${error.message} The open deck is unchanged.`;
    }
    draw(FIRST_BUTTON);
  }

  const openTour = () => replace(async () => (await lab.tasks.send("deck/tour", {})).json());

  function chooseFile() {
    const onchange = ({ target }) => replace(() => lab.deck.readFile(target.files[0]));
    make("input", { type: "file", accept: ".json,application/json", onchange }).click();
  }

  function saveReport() {
    return lab.tasks.run("Preparing the report", async (task) => {
      const deck = lab.deck.get();
      // Slide by slide first, so that the progress is the deck's and no request is long.
      for (const [index, slide] of deck.slides.entries()) {
        const stage = `Computing slide ${index + 1} of ${deck.slides.length}`;
        const progress = ({ fraction }) => task.progress({ stage, fraction: (index + fraction) / deck.slides.length });
        progress({ fraction: 0 });
        await lab.deck.computeSlide({ ...task, progress }, deck, slide).catch((error) => {
          throw task.isNeeded() ? new Error(`Slide ${index + 1} cannot be shown. ${error.message}`) : error;
        });
      }
      const body = lab.deck.fileText(deck);
      const response = await lab.tasks.sendAndWait(task, `deck/html?watcher=${task.watcher}`, {}, { body });
      download(await response.blob(), deck.title || "seminar", "html");
    });
  }

  function origin(deck, slide) {
    const page = [...document.querySelectorAll("nav [data-page]")].find((link) => link.dataset.page === slide.page);
    const data = Object.values(lab.deck.dataOf(deck, slide)).map((snapshot) => snapshot?.title);
    return [page?.textContent, ...data].filter(Boolean).join(" · ");
  }

  function row(deck, slide, index, preview) {
    const number = index + 1;
    const [title, note] = lab.deck.textFields(slide);
    for (const [name, input] of Object.entries({ title, note })) {
      Object.assign(input, { className: `slide-${name}`, placeholder: `Add a ${name}` });
      input.ariaLabel = `${name === "title" ? "Title" : "Note"} of slide ${number}`;
      input.oninput = () => editText(({ slides }) => (slides[index][name] = input.value));
    }
    const mover = (arrow, label, step) => {
      const properties = { ariaLabel: `Move slide ${number} ${label}`, disabled: !deck.slides[index + step] };
      return button(arrow, () => move(index, step, label), { className: label, ...properties });
    };
    const buttons = div(
      "buttons",
      make("span", { className: "origin" }, origin(deck, slide)),
      make("span", { className: "moves" }, mover("↑", "up", -1), mover("↓", "down", 1)),
      button("Show", () => lab.presenting.start(index), { ariaLabel: `Show slide ${number}` }),
      button("Remove", () => remove(index), { ariaLabel: `Remove slide ${number}` }),
    );
    return make("li", {}, preview, div("slide-text", title, note, buttons));
  }

  function status() {
    const { deck, filed } = lab.deck.state();
    const notice = (text, ...buttons) => text && make("p", { className: "notice", role: "alert" }, text, ...buttons);
    const count = `${deck.slides.length} slide${deck.slides.length === 1 ? "" : "s"}`;
    const unfiled = filed ? "" : "; the last changes are in no file yet";
    const where = lab.deck.storageWarning() ? "" : `, kept in this browser${unfiled}`;
    const undoing = undo ? [` ${undo.what} `, button("Undo", restore, { className: "undo" })] : [];
    return div(
      "deck-status",
      make("p", { className: "kept" }, deck.slides.length ? `${count}${where}.` : "No slides yet.", ...undoing),
      notice(refusal),
      notice(lab.deck.storageWarning()),
      notice(
        lab.deck.unreadable() && "This browser holds a deck that is damaged or from a newer Inflation Lab.",
        button("Save what is there", () => download(lab.deck.unreadable(), "unreadable deck", "json")),
        button("Discard it", thenDrawStatus(lab.deck.discardUnreadable)),
      ),
    );
  }

  const drawStatus = () => root().querySelector(".deck-status").replaceWith(status());

  function toolbar(deck) {
    const [title] = lab.deck.textFields({ title: deck.title, note: "" });
    Object.assign(title, { className: "deck-title", placeholder: "Untitled deck", ariaLabel: "Title of the deck" });
    title.oninput = () => editText((deck) => (deck.title = title.value));
    const disabled = !deck.slides.length;
    const buttons = div(
      "buttons",
      button("Present", () => lab.presenting.start(0), { className: disabled ? "" : "primary", disabled }),
      button("Save deck", thenDrawStatus(lab.deck.save), { disabled }),
      button("Report as HTML", saveReport, { disabled }),
      button("Open deck…", chooseFile, { className: "apart" }),
      button("Open the tour", openTour, { className: disabled ? "primary" : "" }),
      button("New deck", () => replace(lab.deck.empty), { disabled }),
    );
    return [title, buttons];
  }

  function advice(deck) {
    const adding =
      "To add a slide, open the Save menu on any chart or table and choose Save as slide. A slide carries its data and seeds, so it shows the same numbers next year, on another laptop, offline. The tour is an example.";
    const keys =
      "While presenting: arrows, space or a clicker change the slide, C shows the controls, B blanks the screen, Escape leaves.";
    return div(deck.slides.length ? "advice" : "advice alone", make("p", {}, adding), make("p", {}, keys));
  }

  function draw(focus) {
    if (!root()) return;
    const deck = lab.deck.get();
    const previews = lab.previews.boxesFor(deck.slides, root().querySelectorAll(".thumbnail"));
    const rows = deck.slides.map((slide, index) => row(deck, slide, index, previews[index]));
    const list = rows.length ? [make("ol", { className: "slides" }, ...rows)] : [];
    root().replaceChildren(...toolbar(deck), status(), ...list, advice(deck));
    if (focus) root().querySelector(focus)?.focus();
    lab.previews.fill(deck, previews);
  }

  for (const name of ["lab:page", "lab:deck"]) {
    document.addEventListener(name, () => {
      [refusal, undo] = ["", null];
      setTimeout(draw, 0, lastShown);
      lastShown = null;
    });
  }
  // After a presentation the keyboard is back at the slide that was on the screen.
  document.addEventListener("lab:presented", ({ detail }) => (lastShown = `[aria-label="Show slide ${detail + 1}"]`));
})();
