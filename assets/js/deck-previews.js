// The small pictures on the Seminar page. Drawing them also computes every slide before the talk.
(window.lab ??= {}).previews = (() => {
  const blocks = new Map();
  let round = 0;

  const identity = ({ page, slot, settings, data }) => JSON.stringify([page, slot, settings, data]);

  function paint(box, block, zoom) {
    const { make } = lab.dom;
    if (!block.figure) {
      // The block's HTML comes escaped from the server's templates.
      return box.replaceChildren(make("div", { className: "slot", inert: true, innerHTML: block.html }));
    }
    const figure = structuredClone(block.figure);
    for (const axis of "xy") if (zoom?.[axis]) figure.layout[`${axis}axis`].range = zoom[axis];
    box.replaceChildren(make("div", { className: "plot", inert: true }));
    lab.charts.draw(box.firstChild, { ...block, figure });
  }

  // One slide at a time, until the list is drawn again or the page is left.
  async function fill(deck, boxes) {
    const mine = ++round;
    for (const [index, slide] of deck.slides.entries()) {
      const box = boxes[index];
      const wanted = () => mine === round && box.isConnected;
      const progress = ({ stage, fraction }) => (box.textContent = `${stage}… ${fraction ? `${Math.round(100 * fraction)}%` : ""}`);
      if (box.dataset.state === "ready") continue;
      try {
        const block = blocks.get(identity(slide)) ?? (await lab.deck.computed(lab.tasks.quiet(wanted, progress), deck, slide));
        if (!wanted()) return;
        blocks.set(identity(slide), block);
        paint(box, block, slide.zoom);
        box.dataset.state = "ready";
      } catch (error) {
        if (!wanted()) return;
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
      return found ?? lab.dom.make("div", { className: "thumbnail", shows }, "Waiting…");
    });
    for (const box of spare) box.querySelectorAll(".plot").forEach(lab.charts.forget);
    return boxes;
  }

  // The server may have restarted, and then has to compute the slides again.
  document.addEventListener("lab:page", () => blocks.clear());
  return { boxesFor, fill };
})();
