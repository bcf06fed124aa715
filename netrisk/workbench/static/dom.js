// Screens describe their elements with `h`, and `patch` brings the page into line. Elements that stay keep their
// focus and whatever is being typed. Text only ever becomes a text node, so users' text is never read as HTML.

export const byId = id => document.getElementById(id);

// `tag` may end in classes, as in "button.primary". Children that are null, false or "" are left out.
export function h(tag, props = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  if (classes.length) props = { ...props, class: [...classes, props.class].filter(Boolean).join(" ") };
  return { name, props, children };
}

export function patch(parent, children) {
  const wanted = [children].flat(Infinity).filter(child => child || child === 0);
  const spare = [...parent.childNodes];
  const nodes = wanted.map(child => {
    const at = spare.findIndex(node => node.kind === kindOf(child));
    return at < 0 ? create(child) : spare.splice(at, 1)[0];
  });
  for (const node of spare) node.remove();
  nodes.forEach((node, at) => {
    if (parent.childNodes[at] !== node) parent.insertBefore(node, parent.childNodes[at] ?? null);
    update(node, wanted[at]);
  });
}

// Change the page. If that takes away the element with the focus, the keyboard goes on from where it stood.
export function keepingFocus(change) {
  const lineage = [];
  for (let node = document.activeElement; node && node !== document.body; node = node.parentElement) lineage.push(node);
  change();
  const heir = lineage.find(node => node.isConnected);
  if (!heir || document.activeElement !== document.body) return;
  if (heir.tabIndex < 0) heir.tabIndex = -1;
  heir.focus({ preventScroll: true });
}

// An element is reused for a child of the same tag and the same id or key, or failing those the same class.
function kindOf(child) {
  return child.name ? `${child.name} ${child.props.id ?? child.props.key ?? child.props.class ?? ""}` : "text";
}

function create(child) {
  const node = child.name ? document.createElement(child.name) : document.createTextNode("");
  return Object.assign(node, { kind: kindOf(child), given: {} });
}

function update(node, child) {
  if (!child.name) {
    if (node.data !== String(child)) node.data = child;
    return;
  }
  patch(node, child.children); // first, as a list's value needs its options
  for (const name of Object.keys({ ...node.given, ...child.props })) {
    const value = child.props[name];
    // A choice always shows what is saved, but text stays as typed until what is saved changes.
    const isChoice = name === "checked" || (name === "value" && child.name === "select");
    if (value !== node.given[name] || isChoice) setProp(node, name, value);
  }
  node.given = child.props;
}

function setProp(node, name, value) {
  // A handler's result is dropped, as `false` would cancel the event: a key would then type nothing.
  if (name.startsWith("on")) node[name] = value ? event => void value(event) : null;
  else if (name === "checked") node.checked = Boolean(value);
  else if (name === "value") setValue(node, String(value ?? ""));
  else if (name === "open")
    node.open ||= Boolean(value); // only the user folds a section, who may be working in it
  else if (name === "colour") node.style.background = value;
  else if (name === "key") return;
  else if (value === undefined || value === null || value === false) node.removeAttribute(name);
  else node.setAttribute(name, value === true ? "" : value);
}

function setValue(node, value) {
  if (String(node.value) !== value) node.value = value;
}
