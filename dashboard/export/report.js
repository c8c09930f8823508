// Draws a report's charts. A view box lets the printer scale each one to the paper.
for (const card of document.querySelectorAll("[data-figure]")) {
  const plot = card.querySelector(".plot");
  const figure = JSON.parse(card.dataset.figure);
  figure.layout.meta.linked = false;
  const scalable = () => {
    for (const svg of plot.querySelectorAll(".main-svg")) {
      svg.setAttribute("viewBox", `0 0 ${plot.layout.width} ${plot.layout.height}`);
    }
  };
  lab.charts.draw(plot, { figure, awaited: [] })?.then(() => {
    scalable();
    plot.on("plotly_afterplot", scalable);
  });
}
