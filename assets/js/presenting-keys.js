// The keys of a presentation. A control gets arrows and space only if it was reached with Tab or is
// being typed in, so a clicker that sends either still works after a slider was dragged.
(() => {
  const step = (by) => () => lab.presenting.step(by);
  const [fullScreen, blank] = [() => lab.presenting.fullScreen(), () => lab.presenting.blank()];
  const ALWAYS = { PageDown: step(1), PageUp: step(-1), F5: fullScreen };
  const STEPS = { ArrowRight: 1, ArrowDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, Home: -Infinity, End: Infinity };
  const UNLESS_TYPING = { c: () => lab.presenting.toggleControls(), f: fullScreen, b: blank, ".": blank };
  let tabbing = false;

  function actionFor({ key, target }) {
    const inList = target.closest(".dash-dropdown-content");
    const typing = inList || target.matches(".dash-input-element");
    const onControl = tabbing && (target.closest(".side") || (key === " " && target.closest("button")));
    if (key === "Escape") return inList ? null : () => lab.presenting.stop();
    if (ALWAYS[key] || typing) return ALWAYS[key];
    return UNLESS_TYPING[key.toLowerCase()] ?? (!onControl && STEPS[key] && step(STEPS[key]));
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
