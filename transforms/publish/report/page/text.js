// Elements and figures. Text only ever enters the page as text nodes, never as markup.

const byId = (id) => document.getElementById(id);

function make(tag, attributes = {}, ...children) {
  const element = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat().filter((child) => child !== null && child !== false));
  return element;
}

const grouped = (value) => value.toLocaleString("en", { maximumFractionDigits: 0 });

function figure(value, isLowerBound) {
  if (value === null) return "unknown";
  const digits = value >= 100 ? grouped(value) : value >= 1 ? value.toFixed(1) : String(+Math.min(value, 0.99).toPrecision(2));
  return digits + (isLowerBound ? "+" : "");
}

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("đ", "d");

const dot = (look) => make("i", { class: "dot", style: `background: ${look.colour}` });

/** The study's columns. A site is its position in them. */
class Study {
  constructor(data) {
    Object.assign(this, data);
    this.all = data.sites.establishment_id.map((_, site) => site);
    this.sites.priority = this.all.map((site) => this.#priority(site));
  }

  #priority(site) {
    const rank = this.sites.priority_rank[site];
    if (rank === null) return null;
    if (rank <= this.top) return "first";
    const inTopClass = (column) => this.sites[column][site] === Object.keys(this.looks.classes[column])[0];
    return ["hca_class", "ahi_class", "eri_tolerability"].some(inTopClass) ? "top_class" : "other";
  }

  name(site) {
    return this.sites.name[site] ?? this.sites.establishment_id[site];
  }

  about(site) {
    const { name, establishment_id, sector, zone } = this.sites;
    return [name[site] && establishment_id[site], sector[site], zone[site]].filter(Boolean).join(" · ");
  }

  look(column, site) {
    return this.looks.classes[column][this.sites[column][site]] ?? this.looks.unknown;
  }

  likely(site) {
    const [low, high] = [this.sites.priority_rank_p05[site], this.sites.priority_rank_p95[site]];
    return low === null ? "" : low === high ? grouped(low) : `${grouped(low)}–${grouped(high)}`;
  }

  people(site) {
    const people = this.sites.people_in_reach[site];
    return people === null ? "unknown" : grouped(people) + (this.sites.people_open[site] ? "+" : "");
  }

  /** The HCA, AHI and ERI, each with its value in words and the look of its class. */
  indices(site) {
    const { hca_rating, ahi_uncapped, ahi_open, eri, eri_open } = this.sites;
    const ahi = ahi_uncapped[site] === null ? null : Math.min(10, ahi_uncapped[site]);
    return [
      { name: "HCA", value: figure(hca_rating[site]), look: this.look("hca_class", site) },
      { name: "AHI", value: figure(ahi, ahi_open[site]), look: this.look("ahi_class", site) },
      { name: "ERI", value: figure(eri[site], eri_open[site]), look: this.look("eri_tolerability", site) },
    ];
  }
}
