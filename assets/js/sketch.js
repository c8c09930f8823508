// Draws a figure's curves on a canvas over the axes that Plotly drew last, several times as fast as
// a redraw. It declines any figure that it could not draw faithfully, and Plotly's next redraw erases it.
lab.sketch = (() => {
  const DASHES = { dash: [3, 3], dot: [1, 1] };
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
    return [...new Float32Array(bytes.buffer)].map((value, i) => [x(trace.x ? trace.x[i] : first + i * trace.dx), y(value)]);
  }

  const isFinitePoint = ([x, y]) => Number.isFinite(x + y);

  function stroke(pen, path, { color, width, dash }) {
    if (!width) return;
    pen.beginPath();
    path.forEach((point, i) => {
      if (isFinitePoint(point)) pen[i && isFinitePoint(path[i - 1]) ? "lineTo" : "moveTo"](...point);
    });
    Object.assign(pen, { strokeStyle: color, lineWidth: width });
    pen.setLineDash((DASHES[dash] ?? []).map((length) => length * Math.max(width, 3)));
    pen.stroke();
  }

  function fill(pen, path, colour) {
    pen.beginPath();
    for (const point of path) if (isFinitePoint(point)) pen.lineTo(...point);
    pen.fillStyle = colour;
    pen.fill();
  }

  function drawMarkers(pen, path, { color, size, symbol, line }) {
    Object.assign(pen, { fillStyle: color, strokeStyle: color, lineWidth: line?.width || 1 });
    pen.setLineDash([]);
    for (const [x, y] of path.filter(isFinitePoint)) {
      pen.beginPath();
      pen.arc(x, y, size / 2, 0, 2 * Math.PI);
      pen[symbol === "circle-open" ? "stroke" : "fill"]();
    }
  }

  function drawCurves(pen, curves) {
    curves.forEach(({ trace, path }, i) => {
      pen.globalAlpha = trace.opacity ?? 1;
      if (trace.fill) fill(pen, [...path, ...curves[i - 1].path.toReversed()], trace.fillcolor);
      if (trace.mode === "lines") stroke(pen, path, trace.line);
      else drawMarkers(pen, path, trace.marker);
    });
    pen.globalAlpha = 1;
  }

  function drawShape(pen, shape, { x, y, left, right, top, bottom }) {
    const across = (value) => (shape.xref === "paper" ? left + value * (right - left) : x(value));
    const up = (value) => (shape.yref === "paper" ? bottom + value * (top - bottom) : y(value));
    const [x0, x1, y0, y1] = [across(shape.x0), across(shape.x1), up(shape.y0), up(shape.y1)];
    const [start, end] = [Array.of(x0, y0), Array.of(x1, y1)];
    if (shape.type === "line") stroke(pen, [start, end], shape.line);
    else fill(pen, [start, [x1, y0], end, [x0, y1]], shape.fillcolor);
  }

  // The round numbers that Plotly would choose.
  function ticks([low, high], count) {
    const rough = (high - low) / count;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [2, 5, 10].find((factor) => factor * power >= rough);
    const first = Math.ceil(low / step - 1e-4);
    return Array.from({ length: Math.floor(high / step + 1e-4) - first + 1 }, (_, i) => (first + i) * step);
  }

  function drawVerticalAxis(pen, { yaxis, font }, { y, left, right }) {
    Object.assign(pen, { font: `${font.size}px ${font.family}`, textAlign: "right" });
    for (const tick of ticks(yaxis.range, yaxis.nticks)) {
      pen.fillStyle = tick ? yaxis.gridcolor : yaxis.zerolinecolor;
      pen.fillRect(left, Math.round(y(tick) - 0.5), right - left, 1);
      pen.fillStyle = font.color;
      const label = String(Number(tick.toPrecision(10))).replace("-", "−");
      pen.fillText(label, left - 1 - yaxis.ticklabelstandoff, y(tick) + 0.35 * font.size);
    }
  }

  // Where values fall on the canvas, or null if Plotly must draw the axes again.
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
    const isOutside = ([x, y]) =>
      (!xaxis.range && (x < left - 1 || x > right + 1)) || (!yaxis.range && (y < top - 1 || y > bottom + 1));
    return curves.some(({ path }) => path.some(isOutside));
  }

  function penFor(plot, { width, height }, ownAxis) {
    if (!sketches.has(plot)) {
      const canvas = lab.dom.make("canvas", { width: width * devicePixelRatio, height: height * devicePixelRatio });
      canvas.style.cssText = `width: ${width}px; height: ${height}px`;
      const replaced = plot.layout.shapes?.flatMap((shape, i) => (isSimple(shape) ? `.shapelayer [data-index="${i}"]` : []));
      const hidden = [...plot.querySelectorAll([".scatterlayer", ...(replaced ?? [])].join())];
      for (const element of hidden) element.style.visibility = "hidden";
      plot.append(canvas);
      plot.ariaBusy = true;
      sketches.set(plot, { pen: canvas.getContext("2d"), hidden });
      plot.once("plotly_react", () => erase(plot));
    }
    plot.classList.toggle("sketched-axis", ownAxis);
    const { pen } = sketches.get(plot);
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = "bevel";
    return pen;
  }

  function erase(plot) {
    const { pen, hidden } = sketches.get(plot);
    for (const element of hidden) element.style.visibility = "";
    pen.canvas.remove();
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
    // The canvas lies above Plotly's bars, so nothing can be drawn behind them.
    if (!data.every(isCurve) && shapes.some((shape) => shape.layer === "below")) return false;
    const frame = frameFor(plot, styled);
    if (!frame) return false;
    const curves = data.filter(isCurve).map((trace) => ({ trace, path: points(trace, frame.x, frame.y) }));
    if (outgrows(curves, layout, frame)) return false;
    const pen = penFor(plot, layout, Boolean(frame.ownAxis));
    if (frame.ownAxis) drawVerticalAxis(pen, layout, frame);
    pen.rect(frame.left, frame.top, frame.right - frame.left, frame.bottom - frame.top);
    pen.clip();
    for (const shape of shapes) if (shape.layer === "below") drawShape(pen, shape, frame);
    drawCurves(pen, curves);
    for (const shape of shapes) if (shape.layer !== "below") drawShape(pen, shape, frame);
    return true;
  }

  return { draw };
})();
