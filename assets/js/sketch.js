// Draws a figure's curves over the axes that Plotly drew last, several times as fast as a redraw.
// It declines any figure that it could not draw faithfully, and Plotly's next redraw erases it.
lab.sketch = (() => {
  const { area, dots, label, line } = lab.marks;
  const SLACK = 0.03; // How far an axis that stays may be from where it belongs, as a share of its length.
  const sketches = new WeakMap();

  const isSimple = (shape) => ["line", "rect"].includes(shape.type) && !shape.label;
  const isCurve = (trace) =>
    trace.type === "scatter" &&
    ["lines", "markers"].includes(trace.mode) &&
    [undefined, "tonexty"].includes(trace.fill) &&
    !(trace.error_x || trace.error_y || trace.stackgroup || trace.offsetgroup || trace.line?.shape || trace.yaxis) &&
    !Object.values(trace.marker ?? {}).some(Array.isArray);

  // All that stays as Plotly drew it.
  function backdrop({ data, layout }) {
    const [xaxis, yaxis] = [layout.xaxis, layout.yaxis].map((axis) => ({ ...axis, range: null }));
    const shapes = layout.shapes.filter((shape) => !isSimple(shape));
    return JSON.stringify([data.filter((trace) => !isCurve(trace)), { ...layout, xaxis, yaxis, shapes }]);
  }

  const dateNumber = (text) => Date.parse(text.includes(" ") ? `${text.replace(" ", "T")}Z` : text);
  const number = (value) => (typeof value === "string" ? dateNumber(value) : value);

  // From a value to a pixel. The range of a logarithmic axis is in powers of ten.
  function scale({ type }, range, from, to) {
    const [low, high] = range.map(number);
    const linear = type === "log" ? Math.log10 : number;
    return (value) => from + ((linear(value) - low) / (high - low)) * (to - from);
  }

  function isNear(range, drawn) {
    const [ends, drawnEnds] = [range, drawn].map((each) => each.map(number));
    return ends.every((end, i) => Math.abs(end - drawnEnds[i]) <= SLACK * Math.abs(drawnEnds[1] - drawnEnds[0]));
  }

  function points(trace, x, y) {
    const text = atob(trace.y.bdata);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const first = number(trace.x0);
    const values = new Float32Array(bytes.buffer);
    const path = [];
    for (let i = 0; i < values.length; i++) path.push({ x: x(trace.x ? trace.x[i] : first + i * trace.dx), y: y(values[i]) });
    return path;
  }

  function curveMarks({ trace, path }, i, curves) {
    const band = trace.fill ? [area(path.concat(curves[i - 1].path.toReversed()), trace.fillcolor)] : [];
    const own = trace.mode === "lines" ? line(path, trace.line) : dots(path, trace.marker);
    return [...band, ...own].map((mark) => ({ ...mark, opacity: trace.opacity }));
  }

  function shapeMarks(shape, { x, y, left, right, top, bottom }) {
    const across = (value) => (shape.xref === "paper" ? left + value * (right - left) : x(value));
    const up = (value) => (shape.yref === "paper" ? bottom + value * (top - bottom) : y(value));
    const start = { x: across(shape.x0), y: up(shape.y0) };
    const end = { x: across(shape.x1), y: up(shape.y1) };
    if (shape.type === "line") return line([start, end], shape.line);
    return area([start, { ...start, x: end.x }, end, { ...start, y: end.y }], shape.fillcolor);
  }

  // The round numbers that Plotly would choose.
  function ticks([low, high], count) {
    const rough = (high - low) / count;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [2, 5, 10].find((factor) => factor * power >= rough);
    const first = Math.ceil(low / step - 1e-4);
    return Array.from({ length: Math.floor(high / step + 1e-4) - first + 1 }, (_, i) => (first + i) * step);
  }

  function axisMarks({ yaxis, font }, { y, left, right }) {
    return ticks(yaxis.range, yaxis.nticks).flatMap((tick) => {
      const ends = [left, right].map((x) => ({ x, y: Math.round(y(tick) - 0.5) + 0.5 }));
      const text = String(Number(tick.toPrecision(10))).replace("-", "−");
      return [
        ...line(ends, { color: tick ? yaxis.gridcolor : yaxis.zerolinecolor, width: 1 }),
        label({ x: left - 1 - yaxis.ticklabelstandoff, y: y(tick) + 0.35 * font.size }, text, font),
      ];
    });
  }

  // Where values fall on the chart, or null if Plotly must draw the axes again.
  function frameFor(plot, { data, layout }) {
    const { xaxis, yaxis, margin } = layout;
    const drawn = plot.layout;
    if ([drawn.xaxis, drawn.yaxis].some(({ type }) => type === "category")) return null;
    if (xaxis.range && !isNear(xaxis.range, drawn.xaxis.range)) return null;
    const isPlain = !yaxis.type && !yaxis.tickvals && !yaxis.tickformat && yaxis.range?.every((end) => Math.abs(end) < 1e4);
    const hasMoved = String(yaxis.range) !== String(drawn.yaxis.range);
    const ownAxis =
      isPlain && hasMoved && data.every(isCurve) && !layout.annotations.length && layout.shapes.every(isSimpleOrTall);
    if (!ownAxis && yaxis.range && !isNear(yaxis.range, drawn.yaxis.range)) return null;
    const [left, right, top, bottom] = [margin.l, layout.width - margin.r, margin.t, layout.height - margin.b];
    const x = scale(xaxis, drawn.xaxis.range, left, right);
    return { x, y: scale(yaxis, ownAxis ? yaxis.range : drawn.yaxis.range, bottom, top), ownAxis, left, right, top, bottom };
  }

  const isSimpleOrTall = (shape) => isSimple(shape) || shape.yref === "paper";

  // An axis without a range of its own would have grown to hold a point beyond it.
  function outgrows(curves, { xaxis, yaxis }, { left, right, top, bottom }) {
    const isOutside = ({ x, y }) =>
      (!xaxis.range && (x < left - 1 || x > right + 1)) || (!yaxis.range && (y < top - 1 || y > bottom + 1));
    return curves.some(({ path }) => path.some(isOutside));
  }

  function sheetOver(plot, layout, frame) {
    if (!sketches.has(plot)) {
      const replaced = plot.layout.shapes?.flatMap((shape, i) => (isSimple(shape) ? `.shapelayer [data-index="${i}"]` : []));
      const hidden = [...plot.querySelectorAll([".scatterlayer", ...(replaced ?? [])].join())];
      for (const element of hidden) element.style.visibility = "hidden";
      plot.ariaBusy = true;
      sketches.set(plot, { sheet: lab.marks.sheet(plot, layout, frame), hidden });
      plot.once("plotly_react", () => erase(plot));
    }
    plot.classList.toggle("sketched-axis", Boolean(frame.ownAxis));
    return sketches.get(plot).sheet;
  }

  function erase(plot) {
    const { sheet, hidden } = sketches.get(plot);
    for (const element of hidden) element.style.visibility = "";
    sheet.remove();
    plot.classList.remove("sketched-axis");
    plot.ariaBusy = null;
    sketches.delete(plot);
  }

  // `before` is what Plotly drew and `after` what is due, both as the server sent them; `styled` is
  // `after` with its colours, size and zoom. Returns whether it was drawn.
  function draw(plot, before, after, styled) {
    const { data, layout } = styled;
    if (data.some((trace) => trace.type === "scatter" && !isCurve(trace)) || backdrop(before) !== backdrop(after)) return false;
    const shapes = layout.shapes.filter(isSimple);
    // The sketch lies above Plotly's bars, so nothing can be drawn behind them.
    if (!data.every(isCurve) && shapes.some((shape) => shape.layer === "below")) return false;
    const frame = frameFor(plot, styled);
    if (!frame) return false;
    const curves = data.filter(isCurve).map((trace) => ({ trace, path: points(trace, frame.x, frame.y) }));
    if (outgrows(curves, layout, frame)) return false;
    const layer = (below) =>
      shapes.filter((shape) => (shape.layer === "below") === below).flatMap((shape) => shapeMarks(shape, frame));
    const framed = [...layer(true), ...curves.flatMap(curveMarks), ...layer(false)];
    sheetOver(plot, layout, frame).show(frame.ownAxis ? axisMarks(layout, frame) : [], framed);
    return true;
  }

  return { draw };
})();
