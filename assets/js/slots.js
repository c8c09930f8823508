// Puts the server's blocks into their slots. Their HTML comes escaped from the server's templates.
lab.slots = (() => {
  const shown = new WeakMap();
  // Kept by an observer, since asking for a height would force a layout in the middle of a drag.
  const heights = new WeakMap();
  const sizes = new ResizeObserver((entries) => {
    for (const { target } of entries) heights.set(target, target.offsetHeight);
  });
  const element = (name) => lab.dom.find(`[data-slot="${name}"]`);

  const partOf = (html, tag) => html.slice(html.indexOf(`<${tag}>`), html.indexOf(`</${tag}>`));

  function replaceText(slot, html) {
    const fresh = document.createElement("template");
    fresh.innerHTML = html;
    const focused = [...slot.querySelectorAll("button")].indexOf(document.activeElement);
    const plot = slot.querySelector(".plot");
    if (plot && fresh.content.querySelector(".plot")) {
      // The plot's element stays, so that Plotly redraws only what changed.
      plot.ariaLabel = fresh.content.querySelector(".plot").ariaLabel;
      // Compared as the server sent them, since the glossary marks the ones on the page.
      for (const part of ["header", "footer"]) {
        const next = fresh.content.querySelector(part);
        if (partOf(shown.get(slot).block.html, part) !== partOf(html, part)) slot.querySelector(part).replaceWith(next);
      }
    } else {
      if (plot) lab.charts.forget(plot);
      // Never shrinking keeps the page still while a slider adds and removes a note.
      const steady = slot.classList.contains("headline") && shown.has(slot);
      if (steady) slot.style.minHeight = `${heights.get(slot) ?? 0}px`;
      else if (slot.classList.contains("headline")) sizes.observe(slot);
      // The warning of stale data leaves no gap once the data is current.
      if (slot.querySelector(".data-alert") && !fresh.content.querySelector(".data-alert")) slot.style.minHeight = "";
      slot.replaceChildren(fresh.content);
    }
    if (focused >= 0) slot.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
  }

  // Returns whether anything had to be redrawn.
  function fill(name, block) {
    const slot = element(name);
    const before = shown.get(slot);
    const figure = JSON.stringify(block.figure);
    slot.classList.remove("stale", "empty", "absent");
    slot.classList.toggle("chart", Boolean(block.figure));
    if (before?.block.html !== block.html) replaceText(slot, block.html);
    shown.set(slot, { block, figure });
    const redraw = block.figure && before?.figure !== figure;
    if (redraw) lab.charts.draw(slot.querySelector(".plot"), block, lab.hand.isOnSlider() ? lab.sketch.draw : null);
    slot.dispatchEvent(new CustomEvent("lab:block", { bubbles: true }));
    return redraw;
  }

  addEventListener("resize", () => document.querySelector(".slot.headline")?.style.removeProperty("min-height"));
  return { element, fill, block: (name) => shown.get(element(name))?.block };
})();
