// Lines, areas, dots and labels in SVG, for sketch.js. Positions are in pixels.
// A canvas would be rasterised in the page's own thread wherever there is no graphics card.
lab.marks = (() => {
  const DASHES = { dash: [3, 3], dot: [1, 1] };
  const UNITS = 10; // To a pixel, since whole numbers are much quicker to write and to parse.
  const units = (pixels) => Math.round(pixels * UNITS);
  const isKnown = ({ x, y }) => Number.isFinite(x + y);

  function outline(path) {
    let [text, move] = ["", "M"];
    for (const point of path) {
      if (isKnown(point)) text += `${move}${units(point.x)},${units(point.y)}`;
      move = isKnown(point) ? "L" : "M";
    }
    return text;
  }

  function line(path, { color, width, dash }) {
    if (!width) return [];
    const dashes = DASHES[dash]?.map((length) => units(length * Math.max(width, 3))).join();
    return [{ tag: "path", d: outline(path), stroke: color, "stroke-width": units(width), "stroke-dasharray": dashes }];
  }

  const area = (path, fill) => ({ tag: "path", d: outline(path.filter(isKnown)), fill });

  function dots(path, { color, size, symbol, line }) {
    const paint = symbol === "circle-open" ? { stroke: color, "stroke-width": units(line?.width || 1) } : { fill: color };
    return path.filter(isKnown).map(({ x, y }) => ({ tag: "circle", cx: units(x), cy: units(y), r: units(size / 2), ...paint }));
  }

  function label({ x, y }, text, { color, size, family }) {
    const font = { fill: color, "font-size": units(size), "font-family": family };
    return { tag: "text", text, x: units(x), y: units(y), "text-anchor": "end", ...font };
  }

  const shown = new WeakMap();

  // An `old` element of the same kind is changed, which spares the browser a new style and layout.
  function element(mark, old) {
    const before = shown.get(old)?.tag === mark.tag ? shown.get(old) : null;
    const made = before ? old : document.createElementNS("http://www.w3.org/2000/svg", mark.tag);
    for (const name of Object.keys({ ...before, ...mark })) {
      if (name === "tag" || mark[name] === before?.[name]) continue;
      if (name === "text") made.textContent = mark.text;
      else if (mark[name] === undefined) made.removeAttribute(name);
      else made.setAttribute(name, mark[name]);
    }
    shown.set(made, mark);
    return made;
  }

  function showIn(group, marks) {
    const old = [...group.children];
    marks.forEach((mark, i) => {
      const made = element(mark, old[i]);
      if (!old[i]) group.append(made);
      else if (made !== old[i]) old[i].replaceWith(made);
    });
    for (const spare of old.slice(marks.length)) spare.remove();
  }

  // Lies over the plot. What it shows `framed` is cut off at the edges of the `frame`.
  function sheet(plot, { width, height }, { left, right, top, bottom }) {
    const viewBox = [0, 0, width, height].map(units).join();
    const whole = element({ tag: "svg", class: "sketch", width, height, viewBox, fill: "none", "stroke-linejoin": "bevel" });
    const box = [left, top, right - left, bottom - top].map(units);
    const inner = element({ tag: "svg", x: box[0], y: box[1], width: box[2], height: box[3], viewBox: box.join() });
    const outer = element({ tag: "g" });
    plot.appendChild(whole).append(outer, inner);
    function show(unframed, framed) {
      showIn(outer, unframed);
      showIn(inner, framed);
    }
    return { show, remove: () => whole.remove() };
  }

  return { area, dots, label, line, sheet };
})();
