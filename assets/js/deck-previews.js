// The small pictures on the Seminar page. Drawing them also computes every slide before the talk.
lab.previews = (() => {
  const { make } = lab.dom;
  const blocks = new Map();
  let latestRun = 0;

  const identity = ({ page, slot, settings, data }) => JSON.stringify([page, slot, settings, data]);

  function paint(box, block, zoom) {
    // The block's HTML comes escaped from the server's templates.
    if (!block.figure) return box.replaceChildren(make("div", { className: "slot", inert: true, innerHTML: block.html }));
    const figure = structuredClone(block.figure);
    for (const [axis, range] of lab.charts.slideRanges(figure, zoom)) figure.layout[axis].range = range;
    box.replaceChildren(make("div", { className: "plot", inert: true }));
    lab.charts.draw(box.firstChild, { ...block, figure });
  }

  // One slide at a time, until the list is drawn again or the page is left.
  async function fill(deck, boxes) {
    const thisRun = ++latestRun;
    for (const [index, slide] of deck.slides.entries()) {
      const box = boxes[index];
      const isNeeded = () => thisRun === latestRun && box.isConnected;
      const task = lab.tasks.create(isNeeded, ({ stage, fraction }) => {
        box.textContent = `${stage}… ${fraction ? `${Math.round(100 * fraction)}%` : ""}`;
      });
      if (box.dataset.state === "ready") continue;
      try {
        const block = blocks.get(identity(slide)) ?? (await lab.deck.computeSlide(task, deck, slide));
        if (!isNeeded()) return;
        blocks.set(identity(slide), block);
        paint(box, block, slide.zoom);
        box.dataset.state = "ready";
      } catch (error) {
        if (!isNeeded()) return;
        box.textContent = error.message;
        box.dataset.state = "failed";
      }
    }
  }

  // A box for each slide, taken from `old` where one shows the same, so that reordering redraws nothing.
  function boxesFor(slides, old) {
    const spare = new Set(old);
    const boxes = slides.map((slide) => {
      const shows = identity(slide) + JSON.stringify(slide.zoom);
      const found = [...spare].find((box) => box.shows === shows);
      spare.delete(found);
      return found ?? make("div", { className: "thumbnail", shows }, "Waiting…");
    });
    for (const box of spare) box.querySelectorAll(".plot").forEach(lab.charts.forget);
    return boxes;
  }

  // The server may have restarted, and then has to compute the slides again.
  document.addEventListener("lab:page", () => blocks.clear());
  return { boxesFor, fill };
})();
