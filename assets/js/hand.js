// Knows which slider is in the user's hand, or about to be, and where it is likely to go next.
lab.hand = (() => {
  const AFTER_KEY = 250; // ms that a slider stays in the hand after its key is let go
  let held = false;
  let near = null;
  let stride = 1;
  let timer;

  const sliderAt = (target) => target.closest?.(".control-body")?.closest(".is-slider, .is-period-slider")?.dataset.control;

  function approach({ target }) {
    const name = sliderAt(target);
    if (!name || name === near || held) return;
    [near, stride] = [name, 1];
    lab.panels.lookAhead();
  }

  function take(event) {
    if (!sliderAt(event.target)) return;
    clearTimeout(timer);
    held = false;
    approach(event);
    held = true;
  }

  function release() {
    clearTimeout(timer);
    if (!held) return;
    held = false;
    lab.charts.finishSketches();
  }

  function releaseSoon() {
    clearTimeout(timer);
    timer = setTimeout(release, AFTER_KEY);
  }

  // The changes of setting that are likeliest to come next, the likeliest first.
  function nextMoves() {
    const strides = new Set([stride, 2 * stride, Math.sign(stride), -Math.sign(stride)]);
    return near ? [...strides].map((notches) => lab.controls.movedBy(near, notches)).filter(Boolean) : [];
  }

  const forget = () => (near = null);
  const noteMove = (notches) => (stride = notches || stride);

  for (const type of ["pointerover", "focusin"]) addEventListener(type, approach, true);
  for (const type of ["pointerdown", "keydown"]) addEventListener(type, take, true);
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, true);
  addEventListener("keyup", releaseSoon, true);
  addEventListener("blur", release);
  // Another control is in use, so the slider's neighbours are no longer worth computing.
  addEventListener("click", ({ target }) => sliderAt(target) || forget(), true);
  document.addEventListener("lab:page", forget);
  return { isOnSlider: () => held, slider: () => near, nextMoves, noteMove };
})();
