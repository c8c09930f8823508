// The keys of a presentation. A control gets arrows and space only if it was reached with Tab or is
// being typed in, so a clicker that sends either still works after a slider was dragged.
(() => {
  const step = (by) => () => lab.presenting.step(by);
  const ALWAYS = { PageDown: step(1), PageUp: step(-1), F5: () => lab.presenting.fullScreen() };
  const UNLESS_ON_A_CONTROL = {
    ArrowRight: step(1),
    ArrowDown: step(1),
    " ": step(1),
    ArrowLeft: step(-1),
    ArrowUp: step(-1),
    Home: step(-Infinity),
    End: step(Infinity),
  };
  const UNLESS_TYPING = {
    c: () => lab.presenting.toggleControls(),
    f: () => lab.presenting.fullScreen(),
    b: () => lab.presenting.blank(),
    ".": () => lab.presenting.blank(),
  };
  let tabbing = false;

  function actionFor({ key, target }) {
    const inList = target.closest(".dash-dropdown-content");
    const typing = inList || target.matches(".dash-input-element");
    const onControl = tabbing && (target.closest(".side") || (key === " " && target.closest("button")));
    if (key === "Escape") return inList ? null : () => lab.presenting.stop();
    return ALWAYS[key] ?? (typing ? null : (UNLESS_TYPING[key.toLowerCase()] ?? (onControl ? null : UNLESS_ON_A_CONTROL[key])));
  }

  function pressed(event) {
    if (event.key === "Tab") tabbing = true;
    if (!lab.presenting.active() || event.ctrlKey || event.metaKey || event.altKey) return;
    const action = actionFor(event);
    if (action) {
      event.preventDefault();
      event.stopImmediatePropagation();
      action();
    } else if (event.key === "Enter" && !tabbing && event.target.matches(".dash-input-element")) {
      setTimeout(() => event.target.blur());
    }
  }

  addEventListener("keydown", pressed, true);
  addEventListener("pointerdown", () => (tabbing = false), true);
})();
