// Unpack the data, and link the list, the map and the card.

async function unpack() {
  const text = atob(byId("data").textContent);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function openMap(study, handlers) {
  const drawable = document.createElement("canvas").getContext("webgl2");
  if (study.bounds && drawable) return new SiteMap(study, handlers);
  const why = study.say(study.bounds ? "no_webgl" : "no_position");
  byId("map-panel").replaceChildren(make("p", { class: "empty" }, why));
  byId("in-view").parentElement.hidden = true;
  return null;
}

function explore(study) {
  let opener = null;
  let map = null;

  function choose(site) {
    if (byId("card").hidden) opener = document.activeElement;
    byId("list").hidden = true;
    byId("card").hidden = false;
    showCard(study, site, close);
    map?.select(site);
    byId("card").querySelector(".heading").scrollIntoView({ block: "nearest" });
  }

  function close() {
    byId("card").hidden = true;
    byId("list").hidden = false;
    map?.select(null);
    opener?.focus();
  }

  function onMove() {
    if (byId("in-view").checked && !byId("list").hidden) list.filter({ same: true });
  }

  byId("explorer").hidden = false;
  const list = new SiteList(study, { onFilter: (sites) => map?.show(sites), onPoint: (site) => map?.mark(site) });
  map = openMap(study, { onChoose: choose, onMove });
  if (map) list.viewTest = () => map.viewTest();

  document.addEventListener("click", ({ target }) => {
    const row = target.closest("#list-rows tr");
    const named = target.closest("[data-site]");
    if (row) choose(+row.dataset.at);
    if (named) {
      const site = study.sites.establishment_id.indexOf(decodeURIComponent(named.dataset.site));
      if (site < 0) return named.replaceWith(study.say("not_listed", { name: named.textContent }));
      choose(site);
      byId("card").scrollIntoView();
    }
  });
  document.addEventListener("keydown", ({ key }) => key === "Escape" && !byId("card").hidden && close());
  return map;
}

const siteMap = unpack()
  .then((data) => explore(new Study(data)))
  .catch((error) => {
    byId("failure").hidden = false;
    byId("failure").querySelector("span").textContent = error.message;
    throw error;
  });
