// Progress, failures and confirmations. They float over the page, so nothing moves.
lab.status = (() => {
  const byId = (id) => document.getElementById(id);
  let noteTimer;
  let shown = 0;
  let fractions = new Map();

  function setText(element, text) {
    if (element.textContent !== text) element.textContent = text;
  }

  // One bar for all of a page's jobs. It covers the same share of its rest as they do of theirs, so it never falls.
  function overall(stages) {
    const now = new Map(stages.map(({ job, fraction }) => [job, Math.max(fraction ?? 0, fractions.get(job) ?? 0)]));
    const left = (these) => [...fractions.keys()].reduce((sum, job) => sum + (now.has(job) ? 1 - these.get(job) : 0), 0);
    if (!stages.length) shown = 0;
    else if (left(fractions) > 0) shown = 1 - ((1 - shown) * left(now)) / left(fractions);
    fractions = now;
    return shown;
  }

  function show(problem, stages, cancelled) {
    const [first] = stages;
    setText(byId("problem"), problem ?? "");
    const box = byId("progress");
    box.hidden = !first && !cancelled;
    box.classList.toggle("cancelled", !first);
    setText(box.querySelector("span"), first ? `${first.stage}…` : "Cancelled: some results are unfinished or out of date.");
    box.querySelector("progress").value = overall(stages);
  }

  function say(text, seconds = 3) {
    setText(byId("note"), text);
    clearTimeout(noteTimer);
    noteTimer = setTimeout(() => setText(byId("note"), ""), 1000 * seconds);
  }

  return { show, say, setText };
})();
