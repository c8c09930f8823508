// Draws figures in the current theme, and keeps zoom across redraws and between time axes.
lab.charts = (() => {
  const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: false };
  const states = new Map();
  let sharedZoom = null;

  // Plotly cannot read CSS variables. "var(--name)/0.2" is that colour at that opacity.
  function withColours(figure, variable) {
    const text = JSON.stringify(figure).replace(/var\((--[\w-]+)\)(?:\/([\d.]+))?/g, (_, name, alpha) => {
      const value = variable(name).trim().replaceAll('"', "'").replace(/\s+/g, " ");
      return alpha ? `rgba(${[1, 3, 5].map((i) => parseInt(value.slice(i, i + 2), 16))},${alpha})` : value;
    });
    return JSON.parse(text);
  }

  // Each is read once, since reading a style in the middle of a drag forces a layout.
  function variablesOf(element) {
    const known = {};
    return (name) => (known[name] ??= getComputedStyle(element).getPropertyValue(name));
  }

  // Larger type and lines, for a projector or a printed slide.
  function enlarge({ data, layout }, scale) {
    for (const { font } of [layout, layout.xaxis.title, layout.yaxis.title]) font.size *= scale;
    for (const side of "lrtb") layout.margin[side] *= scale;
    for (const trace of data) {
      if (trace.line?.width) trace.line.width *= scale;
      if (trace.marker?.size) trace.marker.size *= scale;
    }
  }

  const isLinked = (state) => state.figure.layout.meta.linked;

  // The figure as it stands on screen, zoom included, in the colours that apply to `element`.
  function currentFigure(plot, element = plot, scale = 1, variable = variablesOf(element)) {
    const state = states.get(plot);
    const figure = withColours(state.figure, variable);
    const x = isLinked(state) ? sharedZoom : state.x;
    if (x) figure.layout.xaxis.range = [...x];
    if (state.y) figure.layout.yaxis.range = [...state.y];
    enlarge(figure, scale);
    return figure;
  }

  function measureAndPaint(plot) {
    Object.assign(states.get(plot), { size: [plot.clientWidth, plot.clientHeight], variable: variablesOf(plot) });
    return paint(plot);
  }

  function styled(plot) {
    const state = states.get(plot);
    const figure = currentFigure(plot, plot, Number(state.variable("--chart-scale")) || 1, state.variable);
    [figure.layout.width, figure.layout.height] = state.size;
    // On a phone a drag must scroll the page.
    if (matchMedia("(pointer: coarse)").matches) figure.layout.dragmode = false;
    return figure;
  }

  function paint(plot) {
    const state = states.get(plot);
    if (!state.size[0]) return;
    const { data, layout } = styled(plot);
    const drawn = Plotly.react(plot, data, layout, CONFIG);
    state.painted = state.figure;
    if (!state.listening) {
      state.listening = true;
      plot.on("plotly_relayout", (change) => zoomed(plot, change));
      plot.on("plotly_doubleclick", resetZoom);
    }
    return drawn;
  }

  function zoomed(plot, change) {
    const state = states.get(plot);
    const moved = (axis) => Object.keys(change).some((key) => key.startsWith(`${axis}.range`));
    if (moved("yaxis")) state.y = [...plot.layout.yaxis.range];
    if (moved("xaxis") && isLinked(state)) {
      sharedZoom = [...plot.layout.xaxis.range];
      for (const [other, otherState] of states) if (other !== plot && isLinked(otherState)) paint(other);
    } else if (moved("xaxis")) state.x = [...plot.layout.xaxis.range];
    if (moved("xaxis") || moved("yaxis")) document.body.classList.add("zoomed");
  }

  function resetZoom() {
    if (!document.body.classList.contains("zoomed")) return;
    sharedZoom = null;
    for (const state of states.values()) state.x = state.y = null;
    document.body.classList.remove("zoomed");
    repaint();
  }

  const repaint = () => [...states.keys()].forEach(measureAndPaint);

  const sizes = new ResizeObserver((entries) => {
    for (const { target: plot } of entries) {
      const state = states.get(plot);
      if (state && String(state.size) !== String([plot.clientWidth, plot.clientHeight])) measureAndPaint(plot);
    }
  });

  // Lines that the server is still computing stay as they were, faded, if the data is the same.
  function withAwaited(block, state) {
    if (!state || state.source !== block.source) return block.figure;
    const kept = state.figure.data.filter((trace) => block.awaited.includes(trace.name));
    return { ...block.figure, data: [...kept.map((t) => ({ ...t, opacity: 0.4 })), ...block.figure.data] };
  }

  // `sketch` is tried first: a quicker way to draw, whose work `finishSketches` replaces.
  function draw(plot, block, sketch) {
    const state = states.get(plot);
    const figure = withAwaited(block, state);
    states.set(plot, Object.assign(state ?? {}, { figure, source: block.source }));
    if (state?.painted && sketch?.(plot, state.painted, figure, styled(plot))) return;
    if (state) return paint(plot);
    sizes.observe(plot);
    return measureAndPaint(plot);
  }

  // A slide's zoom by axis. Dot plots once stood upright, so their slides hold the values' range as y.
  function slideRanges({ layout }, zoom) {
    const ranges = layout.meta.sideways ? { x: zoom?.y } : { ...zoom };
    return Object.entries(ranges).flatMap(([axis, range]) => (range ? [[`${axis}axis`, [...range]]] : []));
  }

  function finishSketches() {
    for (const [plot, state] of states) if (state.painted !== state.figure) paint(plot);
  }

  function forget(plot) {
    sizes.unobserve(plot);
    states.delete(plot);
    Plotly.purge(plot);
  }

  function forgetAll() {
    [...states.keys()].forEach(forget);
    resetZoom();
  }

  return { draw, finishSketches, slideRanges, currentFigure, repaint, resetZoom, forget, forgetAll };
})();
