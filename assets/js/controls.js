// Translates between Dash's components and the text that a link holds.
lab.controls = (() => {
  let hints = {};
  let shownValues = {};
  const box = (name) => lab.dom.find(`[data-control="${name}"]`);
  const number = (text) => (text === "inf" ? Infinity : Number(text));
  const clamp = (value, top) => Math.min(Math.max(value, 0), top);
  const typeOf = (name) => (lab.view.wiring.controls[name].kind.endsWith("slider") ? "slider" : "control");
  const setProps = (name, props) => dash_clientside.set_props({ type: typeOf(name), name }, props);

  const stepsFromLow = (scale, value) => (scale.log ? Math.log10(value / scale.low) : value - scale.low) / scale.step;
  const lastFinite = (scale) => Math.round(stepsFromLow(scale, scale.high));
  const lastNotch = (scale) => lastFinite(scale) + scale.infinite;
  const position = (scale, x) => (x === Infinity ? lastNotch(scale) : clamp(stepsFromLow(scale, x), lastFinite(scale)));

  function periodNumber(text, perYear) {
    const [year, part] = text.toUpperCase().split(/-?Q|-/).map(Number);
    return year * perYear + Math.min(part ?? 1, perYear) - 1;
  }

  function periodText(count, perYear) {
    const [year, part] = [Math.floor(count / perYear), (count % perYear) + 1];
    return { 12: `${year}-${String(part).padStart(2, "0")}`, 4: `${year}Q${part}`, 1: `${year}` }[perYear];
  }

  const AS_IT_IS = { value: (text) => text, text: (value) => (value ?? "").trim() };
  const CODECS = {
    slider: {
      value: (text, scale) => (text ? Math.round(position(scale, number(text))) : 0),
      text(notch, scale) {
        if (notch > lastFinite(scale)) return "inf";
        const value = scale.log ? scale.low * 10 ** (notch * scale.step) : scale.low + notch * scale.step;
        return String(Math.min(Number(value.toPrecision(scale.log ? (scale.whole ? 2 : 3) : 10)), scale.high));
      },
    },
    "period-slider": {
      value(text, _, span) {
        if (!span) return 1;
        const [first, last, at] = [span.first, span.last, text].map((t) => periodNumber(t, span.perYear));
        return clamp(at - first, last - first);
      },
      text: (notch, _, span) => (span ? periodText(periodNumber(span.first, span.perYear) + notch, span.perYear) : ""),
    },
    ticks: { value: (text) => (text && text !== "none" ? text.split(",") : []), text: (list) => list.join(",") || "none" },
    switch: { value: (text) => (text === "1" ? ["1"] : []), text: (list) => (list.length ? "1" : "0") },
  };
  const codec = (control) => CODECS[control.kind] ?? AS_IT_IS;
  const visible = () => Object.entries(lab.view.wiring.controls).filter(([name, { kind }]) => kind !== "hidden" && box(name));
  const textInUse = (name) => lab.view.settings[name] || (hints[name]?.value ?? "");
  const componentValue = (name, control) => codec(control).value(textInUse(name), control, hints[name]?.span);

  function reading(name, control) {
    const text = textInUse(name);
    if (control.kind !== "slider" || !text) return control.kind === "period-slider" ? text : "";
    if (text === "inf") return "∞";
    const value = Number(text);
    const digits = control.whole || value >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
    const unit = value === 1 ? control.unit.replace(/s$/, "") : control.unit;
    return `${value.toLocaleString("en-US", digits)} ${unit}`.trim();
  }

  // The catalogue knows its series' units, and an upload's were settled when it was read.
  function unitsInDoubt() {
    const { series, units } = lab.view.settings;
    return Boolean(units) || !(lab.view.wiring.catalogued.includes(series) || series.startsWith("file:"));
  }

  // A value that ends in a colon, as "file:" does, stands for all that begin with it.
  const matches = (text) => (value) => (value.endsWith(":") ? text.startsWith(value) : text === value);
  const meets = (text, values) => (values.length ? values.some(matches(text)) : Boolean(text));

  function sync() {
    for (const [name, control] of visible()) {
      const conditions = Object.entries(control.onlyIf);
      const needed = name !== "units" || unitsInDoubt();
      box(name).hidden = !needed || !conditions.every(([other, values]) => meets(lab.view.settings[other], values));
      box(name).classList.toggle("is-automatic", !lab.view.settings[name]);
      lab.status.setText(box(name).querySelector(".reading"), reading(name, control));
      const value = componentValue(name, control);
      if (shownValues[name] === JSON.stringify(value)) continue;
      shownValues[name] = JSON.stringify(value);
      setProps(name, control.kind === "series" ? { value, options: seriesOptions(control, value) } : { value });
    }
  }

  function seriesOptions(control, chosen) {
    const own = Object.entries(lab.store.uploads()).filter(
      ([, data]) => Boolean(data?.columns) === control.tables && Boolean(data?.components) === control.baskets,
    );
    const uploads = own.map(([value, data]) => ({ value, label: `${data?.title} (your file)` }));
    const known = lab.view.wiring.series.map(({ absent, ...option }) => ({ ...option, label: option.label + absent }));
    const isOffered = (value) => control.options.some((option) => option.value === value);
    const wanted = { all: () => true, uncatalogued: (value) => !lab.view.wiring.catalogued.includes(value) }[control.also];
    const more = wanted ? known.filter(({ value }) => wanted(value) && !isOffered(value)) : [];
    const options = [...uploads, ...(control.options ?? known), ...more];
    const label = chosen.startsWith("file:") ? "An uploaded file" : chosen;
    return options.some(({ value }) => value === chosen) ? options : [{ value: chosen, label }, ...options];
  }

  // Takes "(download)" off the names of series that have arrived.
  function markAtHand(ids) {
    const arrived = lab.view.wiring.series.filter(({ value, absent }) => absent && ids.includes(value));
    for (const option of arrived) option.absent = "";
    if (!arrived.length || !box("series")) return;
    setProps("series", { options: seriesOptions(lab.view.wiring.controls.series, lab.view.settings.series) });
  }

  // The handle in the user's hand is followed directly: Dash's callback would come frames later.
  const focusedHandle = (name) => box(name)?.querySelector("[role=slider]:focus");
  const handles = new MutationObserver((records) => {
    const name = records.at(-1).target.closest("[data-control]").dataset.control;
    if (focusedHandle(name)) moved([{ name, value: Number(focusedHandle(name).ariaValueNow) }]);
  });

  function open() {
    handles.disconnect();
    [hints, shownValues] = [{}, {}];
    for (const [name, control] of visible()) {
      handles.observe(box(name), { subtree: true, attributeFilter: ["aria-valuenow"] });
      shownValues[name] = control.kind === "series" ? null : JSON.stringify(componentValue(name, control));
    }
    sync();
  }

  function moved(inputs) {
    const changes = {};
    for (const { name, value } of inputs) {
      const control = lab.view.wiring?.controls[name];
      if (!control || !(name in shownValues) || shownValues[name] === JSON.stringify(value)) continue;
      if (typeOf(name) === "slider") lab.hand.noteMove(value - JSON.parse(shownValues[name]));
      shownValues[name] = JSON.stringify(value);
      changes[name] = codec(control).text(value, control, hints[name]?.span);
    }
    lab.view.change(changes);
  }

  // The change of setting that moving a slider would make, or null beyond its ends.
  function movedBy(name, notches) {
    const control = lab.view.wiring.controls[name];
    const notch = componentValue(name, control) + notches;
    if (notch < 0 || notch > Number(box(name).querySelector("[role=slider]")?.ariaValueMax)) return null;
    return { [name]: codec(control).text(notch, control, hints[name]?.span) };
  }

  const syncIfOpen = () => lab.view.loading || sync();

  function hint(name, latest) {
    if (JSON.stringify(hints[name]) === JSON.stringify(latest) || !box(name)) return;
    const control = lab.view.wiring.controls[name];
    const { span } = latest;
    if (span && JSON.stringify(span) !== JSON.stringify(hints[name]?.span)) {
      const max = periodNumber(span.last, span.perYear) - periodNumber(span.first, span.perYear);
      setProps(name, { max, marks: { 0: span.first.slice(0, 4), [max]: span.last.slice(0, 4) } });
    }
    hints[name] = latest;
    if (latest.options) setProps(name, { options: latest.options });
    if (latest.interval) {
      const [low, high] = latest.interval.length ? latest.interval : [latest.value, latest.value];
      const marks = box(name).querySelector(".track-marks");
      for (const [key, text] of Object.entries({ estimate: latest.value, low, high })) {
        marks.style.setProperty(`--${key}`, position(control, number(text)) / lastNotch(control));
      }
      marks.classList.add("known");
    }
    // Dash takes several milliseconds to move another handle, so in a drag the charts go first.
    if (lab.hand.isOnSlider()) requestAnimationFrame(() => setTimeout(syncIfOpen));
    else sync();
  }

  // An open list has its focus on the chosen option, yet users expect to type at once.
  document.addEventListener("keydown", ({ key, target, ctrlKey, metaKey }) => {
    if (!/^\S$/u.test(key) || ctrlKey || metaKey) return;
    target.closest?.(".dash-dropdown-content")?.querySelector("[type=search]")?.focus();
  });

  function showProblems(problems) {
    for (const [name] of visible()) {
      const message = problems.find((problem) => problem.field === name)?.message;
      lab.status.setText(box(name).querySelector(".problem"), message ?? "");
    }
  }

  return { open, sync, moved, movedBy, hint, showProblems, markAtHand };
})();
