// A chart as an SVG or PNG file, in the light colours, with its title, legend and source.
lab.images = (() => {
  // In CSS pixels. Paper is 6.5 × 4.25 inches with 9-point labels; a slide is 16:9.
  const SIZES = {
    paper: { width: 624, height: 408, scale: 1, margin: 6, dpi: 300 },
    slide: { width: 1280, height: 720, scale: 1.7, margin: 36, dpi: 144 },
  };
  const DASHES = { dash: [5, 3], dot: [2, 2] };
  const newCanvas = () => document.createElement("canvas").getContext("2d", { willReadFrequently: true });

  function node(tag, attributes, ...children) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.append(...children);
    return element;
  }

  // biome-ignore lint/suspicious/noControlCharactersInRegex: XML has no way to write them, so they are removed.
  const printable = (text) => text.replace(/[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, " ");

  // Plain rgb() as it looks on white, since drawing programs know neither variables nor color-mix.
  function flatColour(css, paper) {
    const ink = newCanvas();
    paper.style.color = css;
    for (const colour of ["white", getComputedStyle(paper).color]) {
      ink.fillStyle = colour;
      ink.fillRect(0, 0, 1, 1);
    }
    return `rgb(${ink.getImageData(0, 0, 1, 1).data.slice(0, 3)})`;
  }

  // Writes downwards from the top of a column.
  function textColumn(width, paper) {
    const ruler = newCanvas();
    const family = getComputedStyle(paper).getPropertyValue("--sans").trim();
    const self = { group: node("g", { "font-family": family }), height: 0 };
    const measure = (text, size, weight = 400) =>
      Object.assign(ruler, { font: `${weight} ${size}px ${family}` }).measureText(text).width;
    const write = (text, x, size, colour, weight = 400) => {
      const style = { "font-size": size, "font-weight": weight, fill: flatColour(colour, paper) };
      self.group.append(node("text", { x, y: self.height + size, ...style }, text));
    };

    self.paragraph = (text, size, colour, weight) => {
      const lines = [];
      for (const word of text.match(/\S{1,50}/gu) ?? []) {
        if (lines.length && measure(`${lines.at(-1)} ${word}`, size, weight) <= width) lines.push(`${lines.pop()} ${word}`);
        else lines.push(word);
      }
      for (const line of lines) {
        write(line, 0, size, colour, weight);
        self.height += 1.35 * size;
      }
    };

    self.legend = (items, scale) => {
      const size = 12 * scale;
      let x = 0;
      for (const item of items) {
        const needed = 21 * scale + measure(item.textContent, size);
        if (x && x + needed > width) [x, self.height] = [0, self.height + 1.4 * size];
        const key = item.querySelector(".key");
        const transform = `translate(${x},${self.height + 0.65 * size}) scale(${scale})`;
        self.group.append(node("g", { transform }, swatch(key.classList[1], flatColour(key.style.color, paper))));
        write(item.textContent, x + 21 * scale, size, "var(--ink)");
        x += needed + 13 * scale;
      }
      if (x) self.height += 1.5 * size;
    };
    return self;
  }

  function swatch(shape, colour) {
    if (shape === "area") return node("rect", { x: 2, y: -5, width: 14, height: 10, fill: colour });
    const stroke = { stroke: colour, "stroke-width": 2, fill: shape === "point" ? colour : "none" };
    if (shape === "point" || shape === "ring") return node("circle", { cx: 10, r: 3.5, ...stroke });
    return node("path", { d: "M0,0H16", ...stroke, "stroke-dasharray": DASHES[shape] ?? "none" });
  }

  async function drawSvg(name, { width, height, scale, margin }, paper) {
    const [slot, block] = [lab.slots.element(name), lab.slots.block(name)];
    const inner = width - 2 * margin;
    const [head, foot] = [textColumn(inner, paper), textColumn(inner, paper)];
    head.paragraph(block.title, 16 * scale, "var(--ink)", 700);
    head.paragraph(block.subtitle, 12 * scale, "var(--muted)");
    head.height += 4 * scale;
    head.legend(slot.querySelectorAll(".legend li"), scale);
    foot.height += 4 * scale;
    foot.paragraph(block.caption, 10 * scale, "var(--muted)");
    // Very long text makes the picture taller instead of squeezing the chart away.
    const textHeight = 2 * margin + head.height + foot.height;
    const plotHeight = Math.round(Math.max(height - textHeight, height / 3));
    height = Math.round(plotHeight + textHeight);

    const figure = lab.charts.currentFigure(slot.querySelector(".plot"), paper, scale);
    const source = await Plotly.toImage(figure, { format: "svg", width: inner, height: plotHeight, imageDataOnly: true });
    const plot = new DOMParser().parseFromString(printable(source), "image/svg+xml").documentElement;
    const at = (y, ...parts) => node("g", { transform: `translate(${margin},${margin + y})` }, ...parts);
    const picture = node(
      "svg",
      { width, height, viewBox: `0 0 ${width} ${height}` },
      node("title", {}, block.title),
      node("rect", { width, height, fill: "white" }),
      at(head.height, plot),
      at(0, head.group),
      at(head.height + plotHeight, foot.group),
    );
    return new Blob([printable(new XMLSerializer().serializeToString(picture))], { type: "image/svg+xml" });
  }

  async function svg(name, size) {
    const paper = document.body.appendChild(lab.dom.make("div", { className: "on-paper", hidden: true }));
    return drawSvg(name, SIZES[size], paper).finally(() => paper.remove());
  }

  // A canvas states no resolution, so a word processor would make the picture 20 inches wide.
  function withResolution(file, dpi) {
    const AFTER_HEADER = 33;
    const chunk = new Uint8Array(21);
    const fields = new DataView(chunk.buffer);
    fields.setUint32(0, 9);
    chunk.set(new TextEncoder().encode("pHYs"), 4);
    for (const at of [8, 12]) fields.setUint32(at, Math.round(dpi / 0.0254));
    chunk[16] = 1; // pixels a metre
    let crc = ~0;
    for (const byte of chunk.subarray(4, 17)) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    fields.setInt32(17, ~crc);
    return new Blob([file.slice(0, AFTER_HEADER), chunk, file.slice(AFTER_HEADER)], { type: file.type });
  }

  async function png(name, size) {
    const image = Object.assign(new Image(), { src: URL.createObjectURL(await svg(name, size)) });
    await image.decode();
    const [width, height] = [image.width, image.height].map((length) => Math.round((length * SIZES[size].dpi) / 96));
    const canvas = lab.dom.make("canvas", { width, height });
    canvas.getContext("2d").drawImage(image, 0, 0, width, height);
    URL.revokeObjectURL(image.src);
    return withResolution(await new Promise((done) => canvas.toBlob(done, "image/png")), SIZES[size].dpi);
  }

  return { svg, png };
})();
