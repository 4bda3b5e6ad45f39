// What the parts of the page share.
export const byId = (id) => document.getElementById(id);

// Children that are strings become text, so nothing from a file is ever markup.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export async function ask(method, path, body) {
  const isForm = body && !(body instanceof Blob);
  const response = await fetch(path, { method, body: isForm ? JSON.stringify(body) : body }).catch(() => {
    throw new Error("Pillion does not answer. If it has ended, start pillion app again.");
  });
  const answer = await response.json().catch(() => ({ error: `Pillion answered with error ${response.status}.` }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export const KINDS = {
  orders: "Orders", places: "Places", vehicles: "Vehicles", roads: "Roads",
  matrix: "Table of distances", times: "Table of times", osm: "Street map",
};
const settings = byId("settings").elements;
// What stands in quotes is the user's own text, and is passed over.
const FLAG = /(?<!\w)(?:'[^']*'|"[^"]*")(?!\w)|--(column|sheet)(?: [\w.]+=(?:'[^']*'|[^\s,;)]*))?|--([a-z]+(?:-[a-z]+)*)(?: [A-Z]+\b)?/g;

// Messages name the command's flags. Here they name the page's own fields, which are returned too.
export function reworded(message) {
  const fields = [];
  const text = message.replace(FLAG, (whole, menu, flag) => {
    if (menu) return menu === "sheet" ? "the menu of sheets" : "the menus over the columns";
    const field = flag && settings[flag.replaceAll("-", "_")];
    if (field) fields.push(field);
    if (field) return `“${field.labels[0].querySelector("span").textContent}”`;
    return KINDS[flag] ? `a “${KINDS[flag]}” file` : whole;
  });
  return { text, fields };
}

export const noteOf = (kind, message) => element("p", { className: `note ${kind}` }, reworded(message).text);
