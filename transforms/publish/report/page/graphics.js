// The small drawings of a site's card. Each says in words what it shows.

const WIDTH = 440;
const MARGIN = 24;
const across = (share) => MARGIN + share * (WIDTH - 2 * MARGIN);

const drawing = (height, words, ...shapes) =>
  make("svg:svg", { class: "drawing", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": words }, ...shapes);

function caption(x, y, words, style = "") {
  const half = 3.4 * words.length;
  return make("svg:text", { x: Math.min(Math.max(x, half), WIDTH - half), y, class: style }, words);
}

const axis = (y) => make("svg:line", { class: "axis", x1: across(0), x2: across(1), y1: y, y2: y });

function rankInterval(study, site) {
  const { priority_rank, priority_rank_p05, priority_rank_p95 } = study.sites;
  const [rank, low, high] = [priority_rank[site], priority_rank_p05[site], priority_rank_p95[site]];
  if (low === null || study.ranked < 2) return null;
  // In a large study the top of the list would be a single pixel.
  const last = Math.min(study.ranked, Math.max(200, 4 * high, 4 * rank));
  const x = (place) => across((place - 1) / (last - 1));
  const words = study.say("rank_likely", { rank: study.shown.priority_rank[site], likely: study.shown.likely[site] });
  return drawing(
    54,
    words,
    axis(28),
    make("svg:line", { class: "interval", x1: x(low), x2: x(high), y1: 28, y2: 28 }),
    make("svg:circle", { class: "mark", cx: x(rank), cy: 28, r: 5 }),
    caption(x(rank), 12, words, "strong"),
    caption(x(1), 50, study.say("first")),
    caption(x(last), 50, last === study.ranked ? study.say("last", { rank: counted(last) }) : counted(last)),
  );
}

function fuzzyTriangle(study, site, { corners: [low, mid, high], words, captions }) {
  const rating = study.sites.hca_rating[site];
  const end = 1.04 * Math.max(high, rating);
  const x = (risk) => across(risk / end);
  const corners = `${x(low)},84 ${x(mid)},22 ${x(high)},84`;
  const crowded = x(high) - x(low) < 40;
  return drawing(
    122,
    words,
    make("svg:polygon", { class: "triangle", points: corners, fill: study.look("hca_class", site).colour }),
    axis(84),
    make("svg:line", { class: "rating", x1: x(rating), x2: x(rating), y1: 40, y2: 104 }),
    caption(x(mid), 14, captions.mid),
    !crowded && caption(x(low), 99, captions.low),
    !crowded && caption(x(high), 99, captions.high),
    caption(x(rating), 118, captions.rating, "strong"),
  );
}

function rankHistory({ runs: history, words }) {
  const ranks = history.map(([, rank]) => rank).filter((rank) => rank !== null);
  if (ranks.length < 2) return null;
  const [best, worst] = [Math.min(...ranks), Math.max(...ranks)];
  const x = (run) => across(run / (history.length - 1));
  const y = (rank) => 24 + (best === worst ? 16 : (32 * (rank - best)) / (worst - best));
  const path = history.map(([, rank], run) =>
    rank === null ? "" : `${history[run - 1]?.[1] ? "L" : "M"}${x(run)},${y(rank)}`,
  );
  return drawing(
    82,
    words,
    make("svg:path", { class: "trend", d: path.join(" ") }),
    ...history.map(([, rank, shown], run) =>
      rank === null
        ? null
        : [make("svg:circle", { class: "mark", cx: x(run), cy: y(rank), r: 4 }), caption(x(run), y(rank) - 9, shown)],
    ),
    caption(x(0), 78, history[0][0]),
    caption(x(history.length - 1), 78, history.at(-1)[0]),
  );
}
