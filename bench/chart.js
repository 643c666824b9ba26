const escape = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

/** An SVG of bars, shortest first. `values` maps each library to its nanoseconds. */
export function drawChart(title, values) {
  const rows = Object.entries(values).sort(([, a], [, b]) => a - b);
  const scale = 440 / rows.at(-1)[1];
  const height = 52 + rows.length * 28;
  const bars = rows.map(([name, value], index) => {
    const y = 44 + index * 28;
    const isOurs = name === "onwrite";
    const width = Math.max(value * scale, 1);
    return `  <g font-weight="${isOurs ? 700 : 400}">
    <text x="132" y="${y + 14}" text-anchor="end">${escape(name)}</text>
    <rect x="142" y="${y}" width="${width.toFixed(1)}" height="19" rx="2" fill="${isOurs ? "#0b6e8f" : "#a9b6c2"}"/>
    <text x="${(149 + width).toFixed(1)}" y="${y + 14}">${value.toFixed(0)} ns</text>
  </g>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="660" height="${height}" viewBox="0 0 660 ${height}" role="img" font-family="system-ui, sans-serif" font-size="13" fill="#16232e">
  <title>${escape(title)}</title>
  <rect width="660" height="${height}" rx="8" fill="#fff"/>
  <text x="16" y="26" font-size="15" font-weight="700">${escape(title)}</text>
${bars.join("\n")}
</svg>
`;
}
