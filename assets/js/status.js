// Progress, failures and confirmations. They float over the page, so nothing moves.
lab.status = (() => {
  const byId = (id) => document.getElementById(id);
  let noteTimer;

  function setText(element, text) {
    if (element.textContent !== text) element.textContent = text;
  }

  function show(problem, [first], cancelled) {
    setText(byId("problem"), problem ?? "");
    const box = byId("progress");
    box.hidden = !first && !cancelled;
    box.classList.toggle("cancelled", !first);
    setText(box.querySelector("span"), first ? `${first.stage}…` : "Cancelled: some results are unfinished or out of date.");
    box.querySelector("progress").value = first?.fraction ?? 0;
  }

  function say(text, seconds = 3) {
    setText(byId("note"), text);
    clearTimeout(noteTimer);
    noteTimer = setTimeout(() => setText(byId("note"), ""), 1000 * seconds);
  }

  return { show, say, setText };
})();
