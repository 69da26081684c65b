import { fastestPeer } from './peers.js';
import { ratio } from './statistics.js';

/** An SVG of Keelson's lead over the fastest peer for each title in `results`, on a logarithmic scale. */
export function chartOf(results, major) {
  const x = (lead) => Math.round(500 + 55 * Math.log2(lead));
  const rows = Object.entries(results).filter(([, times]) => fastestPeer(times));
  const height = rows.length * 24 + 70;
  const grid = [0.125, 0.25, 0.5, 1, 2, 4, 8].map(
    (lead) =>
      `<path d="M${x(lead)} 36V${height - 26}" stroke="${lead === 1 ? '#0f172a' : '#e2e8f0'}"/><text x="${x(lead)}" y="${height - 10}" text-anchor="middle">${lead}x</text>`,
  );
  const bars = rows.map(([title, times], at) => {
    const lead = ratio(fastestPeer(times)[1], times.keelson);
    const y = 42 + at * 24;
    return `<text x="12" y="${y + 12}">${title}</text>
<rect x="${Math.min(x(1), x(lead))}" y="${y}" width="${Math.abs(x(lead) - x(1))}" height="16" fill="${lead < 1 ? '#dc2626' : '#2563eb'}"/>
<text x="788" y="${y + 12}" text-anchor="end">${lead.toFixed(2)}x</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 ${height}" font-family="sans-serif" font-size="13" fill="#0f172a">
<rect width="800" height="${height}" fill="#fff"/>
<text x="12" y="22" font-weight="bold">Keelson's lead over the fastest peer, Node ${major}. Red is a loss.</text>
${[...grid, ...bars].join('\n')}
</svg>
`;
}
